-- The catalogue is the same for everyone who is signed in.

CREATE POLICY reader ON catalogue_details FOR SELECT TO spotter_app USING (caller() IS NOT NULL);
CREATE POLICY reader ON catalogue_version FOR SELECT TO spotter_app USING (caller() IS NOT NULL);

CREATE POLICY own ON imported_names TO spotter_app USING (user_id = caller());
