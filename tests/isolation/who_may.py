"""Who may do what. Everyone in the cast makes every call, and only those named may succeed.

A call without ids is about the caller's own things: it must show and change nobody else's.
"""

from tests.isolation.cast import (
    ADMINS,
    ALL,
    ANN,
    AROUND_ANN,
    COACHED,
    COACHES,
    COUPLE,
    CREW,
    HOME,
    HOME_ADMINS,
)
from tests.support.gyms import square
from tests.support.meetups import plan

NOBODY = set()
SYSTEM = {"system_admin"}
CHECKED_IN = {"ann", "member", "blocked"}

# These take no arguments.
OWN = """
    aerobics:get aerobics:list analytics:get chat:list coaching:listCoaches coaching:listOffers
    deck:get exercise:list gym:checkOut gym:getCheckIn gym:list gym:nearby inbox:list inbox:readAll
    invitation:listReceived load:get location:delete location:get match:list meal:list meal:totals
    notifications:get notifications:set onboarding:get onboarding:reset plan:delete plan:get
    plates:get plates:set
    preferences:delete preferences:get presence:getVisible profile:get program:list
    program:listAssignments record:list template:list tenant:get terms:get tracking:get
    user:listBlocks volume:get workout:list workout:listLive workout:start
"""
OF_OWN_TENANT = """
    audit:list invitation:list member:list moderation:listBans moderation:listReports reminder:send
    tenant:list words:get
"""
# These take an athlete's userId and nothing else.
OF_AN_ATHLETE = """
    analytics:get load:get plan:get program:listAssignments record:list tracking:get volume:get
"""


def rooms(t):
    return [
        (f"workout:{t.private_workout}", COACHED),
        (f"workout:{t.partners_workout}", COACHED | COUPLE),
        (f"workout:{t.tenant_workout}", AROUND_ANN),
        (f"gym:{t.gym}", CHECKED_IN),
        (f"group:{t.group}", CREW),
        (f"group:{t.open_group}", ANN),
        (f"meetup:{t.meetup}", {"ann", "member"}),
        (f"workout:{t.party_workout}", COACHED),
        (f"party:{t.party}", {"ann", "member"}),
        (f"challenge:{t.challenge}", CREW),
        (f"challenge:{t.tenant_challenge}", AROUND_ANN),
        (f"board:{t.coach}", {"coach"}),
        (f"board:{t.ann}", NOBODY),
        (f"user:{t.ann}", NOBODY),
    ]


def calls(t):
    """Rows of (operations, who may, payload)."""
    return [
        (OWN, ALL, {}),
        (OF_OWN_TENANT, ADMINS, {}),
        *(("room:join", who, {"room": room}) for room, who in rooms(t)),
        ("room:leave", ALL, {"room": f"gym:{t.gym}"}),
        *_people(t),
        *_messages(t),
        *_groups(t),
        *_meetups(t),
        *_training(t),
        *_together(t),
        *_body_and_habits(t),
        *_administration(t),
    ]


def _people(t):
    ann, chat = {"userId": t.ann}, {"conversationId": t.chat}
    here, message = {"lat": 48.0, "lon": 11.0}, {"body": "hi", "clientId": "walk"}
    return [
        ("profile:update", ALL, {"bio": "hi"}),
        ("preferences:set", ALL, {"activities": ["tennis"]}),
        ("location:set", ALL, here),
        ("onboarding:complete", ALL, {"step": "photo"}),
        ("place:search", ALL, {"query": "Berlin"}),
        ("presence:setVisible", ALL, {"visible": True}),
        ("presence:get", ALL, {"userIds": [t.ann]}),
        ("deck:swipe", ANN, t.swipe),
        ("deck:undo", ANN, {}),
        ("inbox:read inbox:delete", ANN, {"messageId": t.inbox}),
        ("chat:get chat:history chat:reopen", COUPLE, chat),
        ("chat:get chat:history", COACHED, {"conversationId": t.coach_chat}),
        ("chat:send", COUPLE, chat | message),
        ("chat:typing", COUPLE, chat | {"typing": True}),
        ("chat:read", COUPLE, chat | {"number": 1}),
        ("chat:delete", ANN, chat | {"number": 1}),
        ("chat:report", {"partner"}, chat | {"number": 1}),
        ("user:unmatch", {"partner"}, ann),
        ("user:block user:report", HOME - ANN, ann),
        ("user:unblock", ALL, ann),
        ("terms:accept", HOME, {"version": 1}),
        ("gym:get", HOME, {"gymId": t.gym}),
        ("gym:checkIn", HOME, {"gymId": t.gym} | here),
        ("gym:setVisible", CHECKED_IN, {"visible": False}),
        ("coaching:listAthletes", COACHES, {}),
        ("coaching:offer", {"other_coach", "admin"}, {"athleteId": t.ann}),
        ("coaching:accept", ANN, {"coachId": t.other_coach}),
        ("coaching:end", COACHED | HOME_ADMINS, {"coachId": t.coach, "athleteId": t.ann}),
        ("invitation:decline", ANN, {"invitationId": t.anns_invitation}),
        ("invitation:accept", ANN, {"invitationId": t.anns_invitation, "confirmMove": True}),
    ]


def _messages(t):
    chat, crew = {"conversationId": t.chat}, {"conversationId": t.group}
    in_sight, reported = {"ann", "member"}, {"member", "other_coach"}
    return [
        ("chat:edit", ANN, chat | {"number": 1, "body": "hi"}),
        ("chat:edit", ANN, crew | {"number": 2, "body": "hi"}),
        ("chat:react", COUPLE, chat | {"number": 1, "emoji": "🔥"}),
        ("chat:react", ANN, crew | {"number": 1, "emoji": "🔥"}),
        ("chat:react", in_sight, crew | {"number": 2, "emoji": "🔥"}),
        ("chat:mute", COUPLE, chat | {"muted": True}),
        ("chat:mute", CREW, crew | {"muted": False}),
        ("chat:search", ALL, {"query": "secret"}),
        ("chat:search", CREW, crew | {"query": "secret"}),
        ("chat:history chat:reopen", CREW, crew),
        ("chat:send", CREW, crew | {"body": "hi", "clientId": "walk"}),
        ("chat:send", ANN, crew | {"attachmentIds": [t.unsent_picture], "clientId": "walk"}),
        ("chat:send", ANN, crew | {"workoutId": t.tenant_workout, "clientId": "walk"}),
        ("chat:send", ANN, crew | {"templateId": t.template, "clientId": "walk"}),
        ("chat:getShared chat:copyShared", in_sight, crew | {"number": 2}),
        ("chat:typing", CREW, crew | {"typing": True}),
        ("chat:read", CREW, crew | {"number": 2}),
        ("chat:delete", ANN, crew | {"number": 2}),
        ("chat:report", CREW - ANN, crew | {"number": 2}),
        ("chat:report", NOBODY, crew | {"number": 1}),
        ("attachment:getUrl", in_sight, {"attachmentId": t.picture}),
        ("attachment:getUrl", ANN, {"attachmentId": t.unsent_picture}),
        ("attachment:getUrl", reported | HOME_ADMINS, {"attachmentId": t.reported_picture}),
    ]


def _groups(t):
    group, member = {"groupId": t.group}, {"userId": t.member}
    return [
        ("group:list group:discover group:listInvitations", ALL, {}),
        ("group:create", ALL, {"name": "A"}),
        ("group:get group:join group:leave", CREW | {"partner"}, group),
        ("group:get group:join", AROUND_ANN, {"groupId": t.open_group}),
        ("group:report", AROUND_ANN - ANN, {"groupId": t.open_group}),
        ("group:listMembers", CREW, group),
        ("group:update group:delete group:review", ANN, group),
        ("group:remove", ANN, group | member),
        ("group:setRole", ANN, group | member | {"role": "owner"}),
        ("group:invite", {"member"}, group | {"userIds": [t.other_coach]}),
    ]


def _meetups(t):
    meetup = {"meetupId": t.meetup}
    return [
        ("meetup:list meetup:nearby calendar:getLink calendar:revokeLink", ALL, {}),
        ("meetup:create", ALL, plan()),
        ("meetup:create", ANN, plan(**meetup)),
        ("meetup:create", HOME, plan(gymId=t.gym)),
        ("meetup:create", CREW, plan(groupId=t.group)),
        ("meetup:get meetup:join", AROUND_ANN, meetup),
        ("meetup:get meetup:join", COUPLE, {"meetupId": t.partners_meetup}),
        ("meetup:get meetup:join", COACHED, {"meetupId": t.invited_meetup}),
        ("meetup:leave meetup:report", AROUND_ANN - ANN, meetup),
        ("meetup:cancel", ANN, meetup),
        ("meetup:update", ANN, meetup | {"capacity": 3}),
        ("meetup:invite", ANN, meetup | {"userIds": [t.coach]}),
        ("meetup:remove", ANN, meetup | {"userId": t.member}),
    ]


def _training(t):
    ann, squat = {"userId": t.ann}, {"exerciseId": t.squat}
    private, shared = {"workoutId": t.private_workout}, {"workoutId": t.tenant_workout}
    a_set, sets = private | {"setId": t.set}, {"sets": [squat | {"reps": 5}]}
    template, program = {"name": "A", "exercises": t.drill}, {"name": "A", "days": t.days}
    meal, run = {"items": [{"name": "Rice"}]}, {"type": "run", "durationS": 60}
    return [
        (OF_AN_ATHLETE, COACHED, ann),
        ("workout:list meal:list", AROUND_ANN, ann),
        ("report:get", COACHED, ann | {"metric": "volume"}),
        ("exercise:history", COACHED, ann | squat),
        ("workout:previous", COACHED, ann | {"exerciseIds": [t.squat]}),
        ("exercise:search", ALL, {"query": "secret"}),
        ("exercise:recognise", ALL, {"name": "secret"}),
        ("exercise:merge", COACHED, {"fromId": t.exercise, "intoId": t.squat}),
        ("exercise:create", ALL, {"name": "Sled Drag Walk"}),
        ("exercise:get", COACHED, {"exerciseId": t.exercise}),
        ("exercise:update exercise:delete", ANN, {"exerciseId": t.exercise}),
        ("exercise:update exercise:delete", NOBODY, squat),
        ("workout:get workout:cheer", COACHED, private),
        ("workout:get workout:cheer", COACHED | COUPLE, {"workoutId": t.partners_workout}),
        ("workout:get workout:cheer", AROUND_ANN, shared),
        ("workout:start workout:update workout:finish workout:discard workout:delete", ANN, shared),
        ("workout:log", ANN, shared | squat | {"reps": 5}),
        ("workout:rest", ANN, shared | {"durationS": 60}),
        ("workout:save", ALL, sets),
        ("workout:start", ANN, {"templateId": t.template}),
        ("workout:preview", ANN, {"templateId": t.template}),
        ("workout:start", ANN, {"programDay": {"assignmentId": t.assignment, "week": 1, "day": 1}}),
        ("plates:get", COACHED, ann),
        ("set:update set:delete", ANN, a_set),
        ("import:list", ALL, {}),
        ("import:undo", ANN, {"importId": t.anns_import}),
        ("plan:save", ALL, {"splits": [template]}),
        ("template:get template:delete", ANN, {"templateId": t.template}),
        ("template:get", HOME, {"templateId": t.tenant_template}),
        ("template:delete", {"coach", "admin"}, {"templateId": t.tenant_template}),
        ("template:delete", SYSTEM, {"templateId": t.system_template}),
        ("template:save", ANN, template | {"templateId": t.template}),
        ("template:save", {"coach", "admin"}, template | {"templateId": t.tenant_template}),
        ("template:save", COACHES, template | {"scope": "tenant"}),
        ("template:save", SYSTEM, template | {"scope": "system"}),
        ("program:get", COACHED, {"programId": t.program}),
        ("program:save", {"coach"}, program | {"programId": t.program}),
        ("program:delete", {"coach"}, {"programId": t.program}),
        ("program:assign", {"coach"}, ann | {"programId": t.program}),
        ("program:get program:assign", ALL, {"programId": t.system_program}),
        ("program:assign", COACHED, ann | {"programId": t.system_program}),
        ("program:save", NOBODY, program | {"programId": t.system_program}),
        ("program:delete", NOBODY, {"programId": t.system_program}),
        ("program:unassign", COACHED, {"assignmentId": t.assignment}),
        ("aerobics:create", ALL, run),
        ("aerobics:create", ANN, run | {"aerobicsId": t.run}),
        ("aerobics:update aerobics:delete", ANN, {"aerobicsId": t.run}),
        ("meal:create", ALL, meal),
        ("meal:create", ANN, meal | {"mealId": t.meal}),
        ("meal:get", ANN, {"mealId": t.meal}),
        ("meal:get", COUPLE, {"mealId": t.partners_meal}),
        ("meal:get", AROUND_ANN, {"mealId": t.tenant_meal}),
        ("meal:update meal:delete", ANN, {"mealId": t.tenant_meal}),
    ]


def _together(t):
    party, members = {"partyId": t.party}, {"ann", "member"}
    challenge, shared = {"challengeId": t.challenge}, {"workoutId": t.tenant_workout}
    for_tenant = {"challengeId": t.tenant_challenge}
    return [
        ("party:start party:list challenge:list pulse:getSharing", ALL, {}),
        ("party:start", CREW, {"groupId": t.group}),
        ("party:start", members, {"meetupId": t.meetup}),
        ("party:start", {"partner", "coach"}, {"inviteIds": [t.ann]}),
        ("party:start", members, party),
        ("party:get party:join party:leave", members | {"partner"}, party),
        ("party:skip", members, party),
        ("party:rest", members, party | {"durationS": 60}),
        ("party:invite", {"member"}, party | {"userIds": [t.other_coach]}),
        ("party:remove", ANN, party | {"userId": t.member}),
        ("workout:get workout:cheer", COACHED | members, {"workoutId": t.party_workout}),
        ("pulse:setSharing", ALL, {"shared": True}),
        ("workout:pulse", ANN, shared | {"bpm": 120}),
        ("workout:setTarget", COACHED, shared | {"exerciseId": t.squat, "targets": [{"reps": 3}]}),
        ("gym:requestSpot", CHECKED_IN, {}),
        ("gym:claimSpot", {"member"}, {"requestId": t.spot}),
        ("gym:withdrawSpot", ANN, {"requestId": t.spot}),
        ("challenge:create", ALL, t.contest | {"name": "A"}),
        ("challenge:create", CREW, t.contest | {"name": "A", "groupId": t.group}),
        ("challenge:get challenge:join challenge:leave", CREW, challenge),
        ("challenge:get challenge:join", AROUND_ANN, for_tenant),
        ("challenge:report", AROUND_ANN - ANN, for_tenant),
        ("challenge:update", ANN | HOME_ADMINS, challenge | {"name": "A"}),
        ("challenge:delete", ANN | HOME_ADMINS, challenge),
    ]


def _body_and_habits(t):
    ann, rival, waist = {"userId": t.ann}, {"userId": t.rival}, {"kind": "waist", "value": 70}
    return [
        ("habit:get measurement:list", ALL, {}),
        ("habit:set", ALL, {"weeklyGoal": 2, "weekStartsOn": "friday"}),
        ("habit:get aerobics:get aerobics:list", COACHED, ann),
        ("report:get", COACHED, ann | {"metric": "duration", "source": "all"}),
        ("measurement:list", ANN, ann),
        ("report:get", ANN, ann | {"metric": "body_weight"}),
        ("measurement:list", {"rival", "rival_coach"}, rival),
        ("report:get", {"rival", "rival_coach"}, rival | {"metric": "waist"}),
        ("measurement:save", ALL, waist),
        ("measurement:save", ANN, waist | {"measurementId": t.weigh_in}),
        ("measurement:delete", ANN, {"measurementId": t.weigh_in}),
        ("measurement:share", ANN, {"coachId": t.coach, "shared": True}),
        ("measurement:share", ALL, {"coachId": t.rival_coach, "shared": False}),
    ]


def _administration(t):
    ann, home, report = {"userId": t.ann}, {"tenantId": t.home}, {"reportId": t.report}
    gym, above = {"name": "A", "fence": square()}, {"org_admin", "rival_org_admin", "system_admin"}
    return [
        ("tenant:get", HOME | HOME_ADMINS, home),
        ("audit:list invitation:list member:list", HOME_ADMINS, home),
        ("moderation:listBans moderation:listReports", HOME_ADMINS, home),
        ("tenant:update", HOME_ADMINS, home | {"name": "A"}),
        ("tenant:update", {"org_admin", "system_admin"}, home | {"isActive": False}),
        ("tenant:update", SYSTEM, home | {"organisationId": None}),
        ("tenant:create", above, {"subdomain": "new", "name": "A"}),
        ("organisation:list", above, {}),
        ("organisation:save", SYSTEM, {"slug": "chain", "name": "A"}),
        ("member:deactivate member:reactivate moderation:ban", HOME_ADMINS, ann),
        ("member:deactivate moderation:ban", SYSTEM, {"userId": t.org_admin}),
        ("member:setRole", HOME_ADMINS, ann | {"role": "tenant_admin"}),
        ("member:setRole", {"org_admin", "system_admin"}, ann | {"role": "org_admin"}),
        ("member:setRole", SYSTEM, ann | {"role": "system_admin"}),
        ("invitation:create", HOME_ADMINS, home | {"email": "a@example.com"}),
        ("invitation:create", SYSTEM, home | {"email": "a@example.com", "role": "system_admin"}),
        ("invitation:revoke", HOME_ADMINS, {"invitationId": t.invitation}),
        ("coaching:assign", HOME_ADMINS, {"coachId": t.other_coach, "athleteId": t.ann}),
        ("coaching:assign", NOBODY, {"coachId": t.rival_coach, "athleteId": t.ann}),
        ("moderation:unban", HOME_ADMINS, {"userId": t.banned}),
        ("moderation:remove", HOME_ADMINS, report),
        ("moderation:resolve", HOME_ADMINS, report | {"status": "dismissed"}),
        ("terms:set", ADMINS, {"text": "Be kind."}),
        ("words:set", ADMINS, {"words": []}),
        ("gym:save", ADMINS, gym),
        ("gym:save", {"admin"}, gym | {"gymId": t.gym}),
        ("gym:delete", {"admin"}, {"gymId": t.gym}),
    ]
