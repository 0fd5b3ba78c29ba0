import asyncio
import sys
from io import BytesIO
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageOps, PngImagePlugin

from storage.blobs import decoder
from storage.blobs.images import FORMATS, render
from storage.errors import Refusal
from tests.support.pictures import BLUE, CAMERA, RED, encode, snapshot


def opened(content):
    return Image.open(BytesIO(content))


def colour(image, x=0.5, y=0.5):
    return pytest.approx(image.getpixel((int(image.width * x), int(image.height * y))), abs=12)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_picture_comes_out_upright_small_and_bare(kind):
    original = snapshot(kind, (1600, 800), orientation=6)
    assert CAMERA in original
    for content, size in zip(render(original)[:2], [(640, 1280), (128, 256)], strict=True):
        image = opened(content)
        assert (image.format, image.size) == ("JPEG", size)
        assert (colour(image, y=0.25), colour(image, y=0.75)) == (RED, BLUE)
        assert [marker for marker, _ in image.applist] == ["APP0"]
        assert CAMERA not in content


@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_agrees_with_pillows(orientation):
    image, exif = Image.new("RGB", (80, 40), BLUE), Image.Exif()
    image.paste(RED, (0, 0, 40, 20))
    exif[0x0112] = orientation
    original = encode(image, "PNG", exif=exif)
    expected, got = ImageOps.exif_transpose(opened(original)), opened(render(original).picture)
    assert got.size == expected.size
    for x, y in [(0.2, 0.2), (0.2, 0.8), (0.8, 0.2), (0.8, 0.8)]:
        assert colour(got, x, y) == colour(expected, x, y).expected


@pytest.mark.parametrize(
    ("mode", "value", "kind", "options", "shown"),
    [
        ("RGBA", (0, 0, 0, 0), "PNG", {}, (255, 255, 255)),
        ("LA", (0, 0), "PNG", {}, (255, 255, 255)),
        ("P", 0, "PNG", {"transparency": 0}, (255, 255, 255)),
        ("I;16", 32768, "PNG", {}, (128, 128, 128)),
        ("1", 0, "PNG", {}, (0, 0, 0)),
        ("CMYK", (0, 255, 255, 0), "JPEG", {}, RED),
        ("RGB", RED, "JPEG", {"icc_profile": b"damaged", "exif": b"Exif\0\0damaged"}, RED),
    ],
)
def test_unusual_pictures_keep_their_look(mode, value, kind, options, shown):
    original = encode(Image.new(mode, (3000, 2), value), kind, **options)
    assert colour(opened(render(original).thumbnail)) == shown


def test_colours_are_converted_before_their_profile_is_dropped():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"temp").replace(b"bXYZ", b"rXYZ").replace(b"temp", b"bXYZ")
    original = encode(Image.new("RGB", (20, 20), RED), "JPEG", icc_profile=swapped)
    assert colour(opened(render(original).picture)) == BLUE


def test_sixty_megapixels_is_the_most():
    assert opened(render(encode(Image.new("L", (10000, 6000)), "JPEG")).picture).width == 1280
    for size in [(10000, 6001), (20000, 10000)]:
        with pytest.raises(Refusal, match="60 megapixels"):
            render(encode(Image.new("1", size), "PNG"))


GRAIN = Image.frombytes("RGB", (200, 120), Random(1).randbytes(72_000))


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_needs_all_its_pixels_but_no_end_marker(options):
    whole = encode(GRAIN, "JPEG", **options)
    for unended in (whole[:-1], whole[:-2], whole[:-2] + bytes(100)):
        assert render(unended) == render(whole)
    at_a_restart = [whole.rindex(b"\xff\xd3")] if "restart_marker_rows" in options else []
    for length in (300, len(whole) // 2, len(whole) - 200, *at_a_restart):
        with pytest.raises(Refusal, match="undamaged"):
            render(whole[:length])


def test_a_png_needs_all_its_pixels_but_no_sound_metadata():
    def with_note(text):
        notes = PngImagePlugin.PngInfo()
        notes.add_text("note", text, zip=len(text) > 100)
        return encode(GRAIN, "PNG", pnginfo=notes)

    whole = with_note("sound")
    for flawed in (whole[:-12], whole.replace(b"sound", b"wrong"), with_note("a" * 3_000_000)):
        assert render(flawed) == render(whole)
    with pytest.raises(Refusal, match="undamaged"):
        render(whole[:-2000])


SAMPLES = {kind: snapshot(kind, (64, 64)) for kind in FORMATS}
damage = st.tuples(st.floats(0, 1), st.binary(max_size=4), st.booleans())


def check_damaged(render, sample, where, noise, is_cut):
    at = int(len(sample) * where)
    damaged = sample[:at] + noise + (b"" if is_cut else sample[at + len(noise) :])
    try:
        assert opened(render(damaged)[0]).format == "JPEG"
    except Refusal as refusal:
        assert refusal.error.field == "file"


@given(st.sampled_from(["JPEG", "PNG", "WEBP"]), damage)
def test_damage_gives_a_picture_or_a_refusal(kind, harm):
    check_damaged(render, SAMPLES[kind], *harm)


@settings(max_examples=10)
@given(damage)
def test_so_does_damage_to_a_heic_which_is_only_safe_apart(harm):
    check_damaged(lambda upload: asyncio.run(decoder.render_apart(upload)), SAMPLES["HEIF"], *harm)


@pytest.mark.parametrize("fate", ["os.kill(os.getpid(), 11)", "time.sleep(60)"])
async def test_a_decoder_that_crashes_or_hangs_gives_a_refusal(monkeypatch, fate):
    monkeypatch.setattr(decoder, "COMMAND", (sys.executable, "-c", f"import os, time; {fate}"))
    monkeypatch.setattr(decoder, "TIMEOUT", 1)
    with pytest.raises(Refusal, match="undamaged"):
        await decoder.render_apart(SAMPLES["HEIF"])
