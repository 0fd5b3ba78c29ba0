"""Profile pictures, and the files behind them."""

from handlers.pictures.photo import set_photo_url

__all__ = ["set_photo_url"]
