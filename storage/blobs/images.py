"""Turns an upload into JPEGs that hold nothing but pixels. It is the decoder's own process."""

import sys
import warnings
from contextlib import suppress
from io import BytesIO

import msgspec
import pi_heif  # type: ignore[import-untyped]
from PIL import ExifTags, Image, ImageCms, ImageFile

from storage.blobs.decoder import Renditions, damaged
from storage.errors import Refusal

FORMATS = ("JPEG", "PNG", "WEBP", "HEIF")
MAX_PIXELS = 60_000_000
PICTURE_SIDE, THUMBNAIL_SIDE = 1280, 256

_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

_JPEG_START, _JPEG_END = b"\xff\xd8", b"\xff\xd9"
# Pixel data, with each restart marker that a decoder could be waiting for.
_JPEG_NOISE = b"".join(bytes([*range(1, 255, 7), 0xFF, marker]) for marker in range(0xD0, 0xD8))

pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
# Pillow warns of odd metadata, which is dropped, and of sizes that are refused below.
warnings.filterwarnings("ignore", module=r"PIL\.")


def render(upload: bytes) -> Renditions:
    try:
        picture = _decode_whole(upload)
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except (Refusal, MemoryError):
        raise
    except Exception:  # Decoders report damage with errors of many kinds.
        raise damaged() from None
    thumbnail = picture.copy()
    thumbnail.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE), Image.Resampling.LANCZOS)
    return Renditions(_jpeg(picture), _jpeg(thumbnail), *picture.size)


def _decode_whole(upload: bytes) -> Image.Image:
    """A JPEG may lack its end marker. It is whole if no further data could change the picture."""
    try:
        return _decode(upload)
    except OSError:
        if not upload.startswith(_JPEG_START):
            raise
    unended = upload.removesuffix(b"\xff")
    picture = _decode(unended + _JPEG_END)
    if picture != _decode(unended + _JPEG_NOISE + _JPEG_END):
        raise damaged()
    return picture


def _open(upload: bytes) -> Image.Image:
    """Passes over bad metadata. Left on, Pillow's switch for that would excuse lost pixels too."""
    ImageFile.LOAD_TRUNCATED_IMAGES = True
    try:
        return Image.open(BytesIO(upload), formats=FORMATS)
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = False


def _decode(upload: bytes) -> Image.Image:
    with _open(upload) as source:
        # Only the header has been read so far.
        if source.width * source.height > MAX_PIXELS:
            raise _too_many_pixels()
        source.draft(None, (PICTURE_SIDE, PICTURE_SIDE))  # A JPEG can be decoded smaller.
        source.load()
        image = _in_plain_mode(source)
        image.thumbnail((PICTURE_SIDE, PICTURE_SIDE), Image.Resampling.LANCZOS)
        # A new image has no metadata to carry along, and shows white where this one is clear.
        clean = Image.new("RGB", image.size, "white")
        mask = image.getchannel("A") if image.mode == "RGBA" else None
        clean.paste(_in_srgb(image, source.info.get("icc_profile")), mask=mask)
        turn = _turn(source)
    return clean if turn is None else clean.transpose(turn)


def _in_plain_mode(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # 16-bit grey, which convert() would clip to white.
        return image.point(lambda value: value / 257).convert("L")
    mode = "RGBA" if image.has_transparency_data else "RGB"
    return image if image.mode in (mode, "CMYK") else image.convert(mode)


def _in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    """The profile is dropped too, and without it an iPhone's colours would look washed out."""
    if profile:
        with suppress(ImageCms.PyCMSError):
            target = ImageCms.createProfile("sRGB")
            converted = ImageCms.profileToProfile(image, BytesIO(profile), target, outputMode="RGB")
            return converted or image
    return image.convert("RGB")


def _turn(image: Image.Image) -> Image.Transpose | None:
    """HEIC is turned as it is decoded, and then reports that it is upright."""
    with suppress(Exception):  # Damaged metadata does not spoil the picture.
        return _UPRIGHT.get(image.getexif().get(ExifTags.Base.Orientation, 1))
    return None


def _jpeg(image: Image.Image) -> bytes:
    output = BytesIO()
    image.save(output, "JPEG", quality=85, progressive=True)
    return output.getvalue()


def _too_many_pixels() -> Refusal:
    return Refusal("too_large", f"file is {MAX_PIXELS // 10**6} megapixels at most.", "file")


def _serve_the_decoder() -> None:
    try:
        answer: object = render(sys.stdin.buffer.read())
    except Refusal as refusal:
        answer = refusal.error
    sys.stdout.buffer.write(msgspec.msgpack.encode(answer))


if __name__ == "__main__":
    _serve_the_decoder()
