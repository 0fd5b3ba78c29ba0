# The postgis/postgis images are for amd64 only. This base and its packages are for arm64 too.
# The Debian release is named because another one may sort text differently, which spoils indexes.
FROM postgres:17-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends "postgresql-$PG_MAJOR-postgis-3" \
    && rm -rf /var/lib/apt/lists/*
