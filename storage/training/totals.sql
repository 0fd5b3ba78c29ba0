-- Sums over training go by buckets of days.

-- The first day of its day, week, month or year. Weeks start this many days after Monday.
CREATE FUNCTION bucket_of(day date, bucket text, after_monday integer) RETURNS date
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE bucket
    WHEN 'week' THEN date_trunc('week', (day - after_monday)::timestamp)::date + after_monday
    ELSE date_trunc(bucket, day::timestamp)::date
END;
