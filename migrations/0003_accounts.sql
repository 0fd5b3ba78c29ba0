-- Ways of signing in, logins, mailed links and deletions. Operations have no access to any of them.
-- Undo: DROP TABLE deletions, sign_in_codes, links, logins, identities, passwords.

CREATE TABLE passwords (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    hash text NOT NULL
);

-- Google and Apple accounts. A user may have one of each.
CREATE TABLE identities (
    provider text NOT NULL CHECK (provider IN ('google', 'apple')),
    subject text NOT NULL,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    -- Apple's refresh token and the client id it belongs to, encrypted. Kept only to be revoked.
    sealed_grant text,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (provider, subject),
    UNIQUE (user_id, provider)
);

-- One row for each device. Refresh tokens are derived from (id, generation) and never stored.
CREATE TABLE logins (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    key_thumbprint text,
    method text NOT NULL DEFAULT 'password',
    device text,
    in_browser boolean NOT NULL DEFAULT false,
    -- Good only for supplying the user's missing fields.
    provisional boolean NOT NULL DEFAULT false,
    generation integer NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT now(),
    refreshed_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz NOT NULL,
    ended_at timestamptz,
    end_reason text
);
CREATE INDEX ON logins (user_id);

CREATE TABLE links (
    token_hash bytea PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    purpose text NOT NULL,
    -- Where it was sent: a link proves this address and no other.
    email text NOT NULL,
    expires_at timestamptz NOT NULL,
    used_at timestamptz
);
CREATE INDEX ON links (user_id);

-- One row for each attempt to sign in by code. The address may have no user yet.
CREATE TABLE sign_in_codes (
    id uuid PRIMARY KEY,
    email text NOT NULL,
    -- Where a new user goes.
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    -- Keyed with SECRET_KEY: a plain hash of six digits would hide nothing.
    code_hash bytea NOT NULL,
    guesses integer NOT NULL DEFAULT 0,
    resends integer NOT NULL DEFAULT 0,
    sent_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON sign_in_codes (expires_at);

-- Deleted accounts that are not erased yet.
CREATE TABLE deletions (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    -- What undoing goes back to, so that deleting is no way out of a ban.
    earlier_status text NOT NULL,
    erase_at timestamptz NOT NULL
);

CALL protect('passwords', 'identities', 'logins', 'links', 'sign_in_codes', 'deletions');
