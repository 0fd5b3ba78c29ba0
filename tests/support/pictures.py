"""Sample pictures, and uploading them."""

from io import BytesIO

import aiohttp
import pillow_heif
from PIL import ExifTags, Image

RED, BLUE = (255, 0, 0), (0, 0, 255)
CAMERA = b"SecretCamera"


def encode(image, kind, **options):
    output = BytesIO()
    if kind == "HEIF":
        # Writes the orientation as an iPhone does: in the container, and in the metadata too.
        pillow_heif.encode(image.mode, image.size, image.tobytes(), output, **options)
    else:
        image.save(output, kind, **options)
    return output.getvalue()


def snapshot(kind="JPEG", size=(400, 200), orientation=1):
    """As a phone takes it, with a place in its metadata. As stored, its left half is red."""
    image = Image.new("RGB", size, BLUE)
    image.paste(RED, (0, 0, size[0] // 2, size[1]))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    exif[ExifTags.Base.Model] = CAMERA.decode()
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitude: (48.0, 8.0, 15.0)}
    return encode(image, kind, exif=exif.tobytes(), xmp=b"<x>" + CAMERA + b"</x>", comment=CAMERA)


async def upload(user, content, field="file"):
    form = aiohttp.FormData({"caption": "ignored"})
    form.add_field(field, BytesIO(content), filename="../x.txt", content_type="text/plain")
    return await user.request("PUT", "/api/users/setprofilepic", data=form)
