-- Finding words in messages.

-- Text without case, accents or invisible characters. Most is ASCII, which needs only the first.
CREATE FUNCTION fold_for_search(content text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN octet_length(content) = length(content) THEN lower(content COLLATE "C") ELSE
    replace(translate(regexp_replace(
        lower(normalize(content, NFKD)),
        '[\u00ad\u0300-\u036f\u0591-\u05c7\u064b-\u0655\u200b-\u200f\u2060\ufe00-\ufe0f]', '', 'g'
    ), U&'\03c2\0131', U&'\03c3i'), U&'\00df', 'ss')
END;

-- For LIKE ALL: each word of a query, anywhere in a text. Not every script puts spaces between words.
CREATE FUNCTION search_patterns(query text) RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(
    SELECT '%' || regexp_replace(word, '[\\%_]', '\\\&', 'g') || '%'
    FROM regexp_split_to_table(fold_for_search(query), '\s+') word WHERE word <> ''
);
