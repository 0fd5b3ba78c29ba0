"""What groups tell the features above them, with the owner's rights and the group's room held."""

from uuid import UUID

from handlers.core.facts import Fact


class MemberLeft(Fact, frozen=True):
    """For whatever cause. Their room is held, and their access to rooms is reviewed next."""

    group_id: UUID
    user_id: UUID


class Dissolving(Fact, frozen=True):
    """The group is about to be deleted. Its members' rooms are held."""

    group_id: UUID
