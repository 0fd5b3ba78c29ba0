-- A tenant's terms, and the words that it refuses.

-- Text as its words in lower case, with one space before, between and after them. Invisible
-- characters go, and in scripts that have no spaces each character counts as a word. The ranges are
-- spelled out because [[:alnum:]] would split words at their combining marks.
CREATE FUNCTION fold_words(content text) RETURNS text LANGUAGE sql IMMUTABLE STRICT
RETURN regexp_replace(
    ' ' || regexp_replace(
        regexp_replace(
            lower(normalize(content, NFKC)),
            '[\u00ad\u034f\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]', '', 'g'
        ),
        '[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]', ' \& ', 'g'
    ) || ' ',
    '[^0-9a-z\u00c0-\u060b\u0620-\u0963\u0966-\u1fff\u2c00-\u2dff\u3040-\ud7ff]+', ' ', 'g'
);

-- The LIKE pattern of a refused word, or NULL if it has no letters. A * stands for more letters.
CREATE FUNCTION word_pattern(word text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN word LIKE '*%' THEN '%' ELSE '% ' END
    || nullif(trim(fold_words(word)), '')
    || CASE WHEN word LIKE '%*' THEN '%' ELSE ' %' END;

-- A row for each tenant with rules, and nothing about it. Every message asks here first, since a
-- view has its owner's rights and so spares the policy below.
CREATE VIEW any_rules AS SELECT true AS exist FROM tenant_rules;
CALL expose('any_rules');

-- A call of caller_tenant() would cost more than the look-up.
CREATE POLICY member ON tenant_rules FOR SELECT TO spotter_app
USING (tenant_id = (SELECT u.tenant_id FROM users u WHERE u.id = caller()));
CREATE POLICY author ON tenant_rules FOR INSERT TO spotter_app WITH CHECK (administers(tenant_id));
CREATE POLICY editor ON tenant_rules FOR UPDATE TO spotter_app USING (administers(tenant_id));

CREATE POLICY own ON terms_acceptances TO spotter_app USING (user_id = caller());

CREATE FUNCTION has_accepted(tenant uuid, wanted integer) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM terms_acceptances WHERE (user_id, tenant_id, version) = (caller(), tenant, wanted)
    );
END $$;

-- Why the caller may not post this, as a refusal in JSON, or NULL if they may.
CREATE FUNCTION broken_rule(field text, content text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM tenant_rules) THEN
        RETURN NULL;
    END IF;
    RETURN (
        SELECT CASE
            WHEN terms IS NOT NULL AND NOT has_accepted(tenant_id, terms_version) THEN
                json_build_object(
                    'code', 'forbidden', 'field', 'terms',
                    'message', 'Accept the terms before posting: see terms:get.'
                )
            WHEN patterns <> '{}' AND fold_words(content) LIKE ANY (patterns) THEN
                json_build_object(
                    'code', 'invalid', 'field', field,
                    'message', field || ' has a word that is not allowed here.'
                )
        END
        FROM tenant_rules WHERE tenant_id = (SELECT tenant_id FROM users WHERE id = caller())
    );
END $$;
