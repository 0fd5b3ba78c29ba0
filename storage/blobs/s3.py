"""Files in an S3-compatible bucket."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from obstore import exceptions, store

from storage.blobs.store import store_failed


class S3Store:
    def __init__(
        self, endpoint: str, region: str, bucket: str, key_id: str, secret: str, public_url: str
    ) -> None:
        self._public_url = public_url.rstrip("/")
        # With keys given, obstore never asks the machine's metadata service for any.
        self._bucket = store.S3Store(
            bucket,
            endpoint=endpoint.rstrip("/"),
            region=region,
            access_key_id=key_id,
            secret_access_key=secret,
            virtual_hosted_style_request=False,
            # It would use the bulk call even for one file, and some stores lack that.
            disable_bulk_delete=True,
            client_options={
                "allow_http": endpoint.startswith("http:"),
                "timeout": timedelta(seconds=15),
            },
            # A person is waiting. The default goes on for three minutes.
            retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)},
        )

    async def put(self, key: str, data: bytes, content_type: str) -> str | None:
        with _reporting():
            await self._bucket.put_async(key, data, attributes={"Content-Type": content_type})
        return f"{self._public_url}/{key}" if self._public_url else None

    async def get(self, key: str, url: str | None) -> bytes | None:
        with _reporting(), suppress(FileNotFoundError):
            return bytes(await (await self._bucket.get_async(key)).bytes_async())
        return None

    async def delete(self, key: str) -> None:
        with _reporting():
            try:
                await self._bucket.delete_async(key)
            except FileNotFoundError as error:
                # A worker with the wrong bucket must not take every file for deleted.
                if "NoSuchBucket" in str(error):
                    raise


@contextmanager
def _reporting() -> Iterator[None]:
    """obstore's messages quote the service's answer, which can hold the key id."""
    try:
        yield
    except FileNotFoundError:
        raise store_failed("s3", "S3_BUCKET does not exist at S3_ENDPOINT") from None
    except (exceptions.PermissionDeniedError, exceptions.UnauthenticatedError):
        raise store_failed("s3", "the keys were refused") from None
    except (exceptions.BaseError, OSError) as error:
        raise store_failed("s3", type(error).__name__) from None
