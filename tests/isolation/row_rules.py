"""Which rows plain SQL may read and change, said without the policies' own functions.

A rule takes the caller and a row, as JSON, and knows the cast.
"""

from typing import NamedTuple

from tests.isolation.cast import (
    ADMINISTERED,
    AROUND_ANN,
    COACHED,
    COUPLE,
    CREW,
    HOME_ADMINS,
    PEOPLE,
)

# Operations have no rights on these at all.
SEALED = """
    passwords identities logins links sign_in_codes room_events pgqueuer pgqueuer_log deck_entries
    collapse_keys
    push_tokens pushes push_tickets node_leases attendance online_users unread_push_sweep
    pushed_messages digests training_reminders coaching_offers deck_sources deletions node_formats
    reunions primary_state
    kept_exercises exercise_wordings
    stale_records
"""
# These hold nothing of any user, so they alone may go without row-level security.
IMPERSONAL = """
    schema_migrations schema_definitions pgqueuer_schedules pgqueuer_statistics
"""
# Views that operations read with the owner's rights.
EXPOSED = {"any_rules"}


class Me(NamedTuple):
    name: str
    id: str
    tenant: str
    administered: set
    things: object


def caller(name, t):
    administered = {t.tenants[tenant] for tenant in ADMINISTERED.get(name, ())}
    return Me(name, getattr(t, name), t.tenants[PEOPLE[name][0]], administered, t)


def either(*rules):
    return lambda me, row: any(rule(me, row) for rule in rules)


def named(*columns):
    return lambda me, row: any(row[column] == me.id for column in columns)


def only(*names):
    return lambda me, row: me.name in names


def nobody(me, row):
    return False


mine = named("user_id")


def coached(me, row):
    return me.name == "coach" and row["user_id"] == me.things.ann


def in_tenant(me, row):
    return row["tenant_id"] == me.tenant


def administered(me, row):
    return row["tenant_id"] in me.administered


def _workout(column):
    def rule(me, row):
        t = me.things
        shared = {t.partners_workout: COUPLE, t.tenant_workout: AROUND_ANN}
        shared[t.party_workout] = {"member"}
        if row[column] == t.members_workout:
            return me.name in ("ann", "member")
        return me.name in COACHED | shared.get(row[column], set())

    return rule


def _reserve(me, row):
    return me.name in (AROUND_ANN if row["set_id"] == me.things.shared_set else COACHED)


def _record_without_body(me, row):
    return coached(me, row) and row["metric"] != "with_body"


def _shown_to_coach(me, row):
    return me.name == "rival_coach" and row["user_id"] == me.things.rival


def _meal(me, row):
    return me.name in {"partners": COUPLE, "tenant": AROUND_ANN}.get(row["visibility"], ())


def _meetup(me, row):
    return me.name in {"invited": COACHED, "partners": COUPLE}.get(row["visibility"], AROUND_ANN)


def _directions(me, row):
    return me.name == "ann" or (me.name, row["meetup_id"]) == ("member", me.things.meetup)


def _chat(me, row):
    t = me.things
    if row["conversation_id"] == t.group:
        return me.name in {1: {"ann"}, 2: {"ann", "member"}}[row["number"]]
    # A picture that is not sent yet is in no conversation.
    members = {t.chat: COUPLE, t.coach_chat: COACHED, None: {"ann"}}
    return me.name in members.get(row["conversation_id"], {"member", "other_coach"})


def _sender(me, row):
    return me.name == ("ann" if row["conversation_id"] == me.things.group else "other_coach")


def _group(closed, open):
    def rule(me, row):
        is_meetups = row["owner_id"] is None
        return me.name in ({"ann", "member"} if is_meetups else open if row["open"] else closed)

    return rule


def _profile(me, row):
    pairs = [COUPLE, COACHED, {"member", "other_coach"}, {"rival", "rival_coach"}]
    known = {me.name}.union(*(pair for pair in pairs if me.name in pair))
    return row["user_id"] in {getattr(me.things, name) for name in known}


def _room(me, row):
    joined = [f"gym:{me.things.gym}"] if me.name == "ann" else []
    return row["name"] in [f"user:{me.id}", *joined]


def _organisation(me, row):
    own = {"home": "chain", "branch": "chain", "rival": "rivals"}.get(PEOPLE[me.name][0])
    return row["slug"] == own or me.name == "system_admin"


def _template_editor(me, row):
    if row["scope"] == "tenant":
        return administered(me, row) or row["created_by"] == me.id
    return mine(me, row) if row["scope"] == "user" else me.name == "system_admin"


def _program(column):
    """All but the coach's are the system's."""

    def is_the_coachs(me, row):
        return row[column] == me.things.program

    return (
        lambda me, row: me.name in COACHED or not is_the_coachs(me, row),
        lambda me, row: me.name == "coach" and is_the_coachs(me, row),
    )


def _audit_reader(me, row):
    return administered(me, row) or me.name == "system_admin"


def _audit_writer(me, row):
    return _audit_reader(me, row) or (in_tenant(me, row) and PEOPLE[me.name][1] == "coach")


_trained = either(mine, coached)
_members = named("user_a", "user_b")

# Tables: (who reads a row, who may insert, change or delete it).
_RULES = {
    """
    age_ranges
    preferences locations location_changes swipes blocks deleted_training check_ins
    inbox_messages notification_settings terms_acceptances remembered_results
    """: (mine, mine),
    "room_guests blobs hidden_presence": (mine, nobody),
    "plans splits plan_entries training_versions": (_trained, mine),
    "aerobics week_starts weekly_goals": (_trained, mine),
    "personal_records": (either(mine, _record_without_body), mine),
    "measurements": (either(mine, _shown_to_coach), mine),
    "measurement_shares": (named("coach_id", "athlete_id"), named("athlete_id")),
    "set_reserves": (_reserve, only("ann")),
    "imports imported_workouts imported_exercises": (mine, mine),
    "imported_names merged_exercises": (mine, mine),
    "catalogue_details catalogue_version": (lambda me, row: True, nobody),
    "users": (named("id"), named("id")),
    "profiles": (_profile, mine),
    "rooms": (_room, nobody),
    "matches": (_members, nobody),
    "conversations": (_members, _members),
    "messages": (_chat, named("sender_id")),
    "message_details": (_chat, _sender),
    "reactions attachments": (_chat, mine),
    "reported_attachments": (only(*HOME_ADMINS), nobody),
    "mutes group_members": (mine, mine),
    "group_invitations": (mine, nobody),
    "groups": (_group(CREW | {"partner"}, AROUND_ANN), _group(CREW, {"ann"})),
    "coaching": (named("coach_id", "athlete_id"), nobody),
    "workouts": (_workout("id"), mine),
    "sets cheers": (_workout("workout_id"), mine),
    "meals": (either(mine, _meal), mine),
    "meetups": (_meetup, named("host_id")),
    "meetup_directions": (_directions, only("ann")),
    "meetup_places": (mine, nobody),
    "workout_audiences party_people pulse_sharers heart_rates spot_requests": (mine, mine),
    "parties": (only("ann", "member", "partner"), nobody),
    "challenges": (lambda me, row: me.name in (CREW if row["group_id"] else AROUND_ANN), nobody),
    "challenge_entries": (mine, nobody),
    "calendar_links": (mine, mine),
    "exercises": (lambda me, row: not row["owner_id"] or me.name in COACHED, named("owner_id")),
    "templates": (either(mine, in_tenant, lambda me, r: r["scope"] == "system"), _template_editor),
    "programs": _program("id"),
    "program_days": _program("program_id"),
    "plan_targets racks suggestions program_workouts": (_trained, mine),
    "program_assignments": (_trained, _trained),
    "gyms": (in_tenant, lambda me, row: in_tenant(me, row) and administered(me, row)),
    "tenant_rules": (in_tenant, administered),
    "reports invitations": (administered, administered),
    "bans": (administered, nobody),
    "audit_log": (_audit_reader, _audit_writer),
    "tenants": (
        lambda me, row: row["id"] in {me.tenant, *me.administered},
        lambda me, row: row["id"] in me.administered,
    ),
    "organisations": (_organisation, nobody),
}
RULES = {table: rules for tables, rules in _RULES.items() for table in tables.split()}
