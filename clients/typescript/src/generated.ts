// Made by `python -m rt.reference`. Do not edit.

export interface Operations {
  /** Add a record. An `aerobicsId` that the caller has added before returns that record. */
  "aerobics:create": {
    payload: Records["CreateAerobics"];
    result: Records["AerobicsRecord"];
  };
  /** Delete a record for good. Deleting it again changes nothing. */
  "aerobics:delete": {
    payload: Records["DeleteAerobics"];
    result: Records["Empty"];
  };
  /** Today in `tz` and the 45 days before, by local date, and by whole week. */
  "aerobics:get": {
    payload: Records["GetAerobics"];
    result: Records["Aerobics"];
  };
  /** The caller's records or their athlete's, newest first, between two local dates. */
  "aerobics:list": {
    payload: Records["ListAerobics"];
    result: Records["AerobicsPage"];
  };
  /** Change a record. What is left out stays, and null clears. */
  "aerobics:update": {
    payload: Records["UpdateAerobics"];
    result: Records["AerobicsRecord"];
  };
  /** Each exercise's best estimated one-rep maximum, and adherence to the plan. Cached. */
  "analytics:get": {
    payload: Records["AboutAthlete"];
    result: Records["Analytics"];
  };
  /** URLs that need no login. They work for 15 minutes, while the caller can see the picture. */
  "attachment:getUrl": {
    payload: Records["GetUrl"];
    result: Records["Urls"];
  };
  /** Administrative acts in one tenant, or in all that the caller administers, newest first. */
  "audit:list": {
    payload: Records["ListAudit"];
    result: Records["AuditLog"];
  };
  /** The address of the caller's meetups as an iCalendar feed. It works for whoever has it. */
  "calendar:getLink": {
    payload: Records["Payload"];
    result: Records["CalendarLink"];
  };
  /** Stop the present link from working. `calendar:getLink` then gives a new one. */
  "calendar:revokeLink": {
    payload: Records["WritePayload"];
    result: Records["Empty"];
  };
  /** Make a challenge for one of the caller's groups, or for their tenant. It joins nobody. */
  "challenge:create": {
    payload: Records["CreateChallenge"];
    result: Records["ChallengeRef"];
  };
  /** Delete a challenge with its standings, for everyone. */
  "challenge:delete": {
    payload: Records["AboutChallenge"];
    result: Records["Empty"];
  };
  /** A challenge with a page of its standings, the highest first, and the caller's own place. */
  "challenge:get": {
    payload: Records["GetChallenge"];
    result: Records["ChallengePage"];
  };
  /** Take part, which shares the caller's total for all its dates. Again, it changes nothing. */
  "challenge:join": {
    payload: Records["AboutChallenge"];
    result: Records["ChallengeRef"];
  };
  /** Take the caller's total out of the standings, also once they are frozen. */
  "challenge:leave": {
    payload: Records["AboutChallenge"];
    result: Records["Empty"];
  };
  /** Those of the caller's tenant and groups, the newest first. */
  "challenge:list": {
    payload: Records["ListChallenges"];
    result: Records["Challenges"];
  };
  /** Report a challenge's name. The report is about whoever wrote it. */
  "challenge:report": {
    payload: Records["ReportChallenge"];
    result: Records["Reported"];
  };
  /** Rename a challenge. Its metric and dates stay, since members agreed to share just that. */
  "challenge:update": {
    payload: Records["UpdateChallenge"];
    result: Records["Empty"];
  };
  /** Make the workout or template in a message one of the caller's own templates. */
  "chat:copyShared": {
    payload: Records["CopyShared"];
    result: Records["Template"];
  };
  /** Delete one of the caller's own messages for everyone, from history and from replays. A group's owner and moderators may delete anybody's. */
  "chat:delete": {
    payload: Records["NameMessage"];
    result: Records["Deletion"];
  };
  /** Change the text of one of the caller's own messages, within 48 hours of sending it. */
  "chat:edit": {
    payload: Records["EditMessage"];
    result: Records["Message"];
  };
  /** One conversation, as `chat:list` shows it. It marks nothing as read. */
  "chat:get": {
    payload: Records["GetConversation"];
    result: Records["ConversationSummary"];
  };
  /** The workout or template in a message, as it is now, whatever its visibility. */
  "chat:getShared": {
    payload: Records["GetShared"];
    result: Records["SharedTraining"];
  };
  /** The latest messages, or those before a `number`. Each page is oldest first. */
  "chat:history": {
    payload: Records["MessagesGetHistory"];
    result: Records["MessagesHistory"];
  };
  /** The caller's conversations with their unread counts, the most recently active first. */
  "chat:list": {
    payload: Records["ListConversations"];
    result: Records["Conversations"];
  };
  /** Stop pushes and digests for a conversation or a group. Its unread count is kept. */
  "chat:mute": {
    payload: Records["Mute"];
    result: Records["Muting"];
  };
  /** Add a reaction to a message, or take it back. It sends no push. */
  "chat:react": {
    payload: Records["React"];
    result: Records["Reacted"];
  };
  /** Move the caller's read position forward. It never moves back. */
  "chat:read": {
    payload: Records["MarkRead"];
    result: Records["Receipt"];
  };
  /** Give an expired conversation a new lifetime. An active one stays as it is. */
  "chat:reopen": {
    payload: Records["Reopen"];
    result: Records["StatusChange"];
  };
  /** Report a message that the caller received, also after a block, or leaving its group. */
  "chat:report": {
    payload: Records["ReportMessage"];
    result: Records["Reported"];
  };
  /** Messages with every word of the query, whatever its case or accents, the newest first. */
  "chat:search": {
    payload: Records["Search"];
    result: Records["Found"];
  };
  /** Send a message. `number` counts within the conversation, which may be a group's. With pictures, a workout or a template it needs no `body`. */
  "chat:send": {
    payload: Records["SendMessage"];
    result: Records["Message"];
  };
  /** Tell the partner, or the group, that the caller has started or stopped typing. */
  "chat:typing": {
    payload: Records["SetTyping"];
    result: Records["Empty"];
  };
  /** Accept an offer. The coach then sees all of the caller's training, private workouts too. */
  "coaching:accept": {
    payload: Records["AcceptCoach"];
    result: Records["Coaching"];
  };
  /** Give an athlete a coach of the same tenant. Both are told, and either can end it. */
  "coaching:assign": {
    payload: Records["AssignCoach"];
    result: Records["Coaching"];
  };
  /** End a coaching, or decline or withdraw an offer: as either side, or as an administrator. */
  "coaching:end": {
    payload: Records["EndCoaching"];
    result: Records["Empty"];
  };
  /** The caller's athletes, with who is training now. The `board` keeps that current. */
  "coaching:listAthletes": {
    payload: Records["ListAthletes"];
    result: Records["Roster"];
  };
  /** Everyone who sees the caller's training as their coach. */
  "coaching:listCoaches": {
    payload: Records["Payload"];
    result: Records["Coaches"];
  };
  /** Unanswered offers that the caller has made or received, the newest first. */
  "coaching:listOffers": {
    payload: Records["ListOffers"];
    result: Records["Offers"];
  };
  /** Offer to coach a member of the caller's tenant. It shows nothing until they accept. */
  "coaching:offer": {
    payload: Records["OfferCoaching"];
    result: Records["Pair"];
  };
  /** People nearby who suit the caller, and the reverse: same skill first, then nearest. */
  "deck:get": {
    payload: Records["GetDeck"];
    result: Records["Deck"];
  };
  /** Decide on cards, all of them or none. A decision can be changed until it matches. */
  "deck:swipe": {
    payload: Records["SwipeCards"];
    result: Records["SwipeResults"];
  };
  /** Take back the caller's last swipe, unless it has matched. That person is dealt again. */
  "deck:undo": {
    payload: Records["UndoSwipe"];
    result: Records["UndoneSwipe"];
  };
  /** Add a personal exercise. An `exerciseId` that the caller has added before returns that. */
  "exercise:create": {
    payload: Records["CreateExercise"];
    result: Records["Exercise"];
  };
  /** Take a personal exercise out of lists and search. Its sets stay. */
  "exercise:delete": {
    payload: Records["DeleteExercise"];
    result: Records["Empty"];
  };
  /** One from the catalogue, one of the caller's, or one in a set that the caller may see. */
  "exercise:get": {
    payload: Records["GetExercise"];
    result: Records["Exercise"];
  };
  /** An exercise's sets, workout by workout, newest first. */
  "exercise:history": {
    payload: Records["TrackingGetHistory"];
    result: Records["TrackingHistory"];
  };
  /** The catalogue and the caller's own exercises, by name. `personal` picks one of the two. */
  "exercise:list": {
    payload: Records["ListExercises"];
    result: Records["ExercisePage"];
  };
  /** Move the caller's sets, plan and templates to another exercise. Later imports follow. */
  "exercise:merge": {
    payload: Records["MergeExercises"];
    result: Records["MergeResult"];
  };
  /** What a name says, as an import would read it. It can fill in the form for a new exercise. */
  "exercise:recognise": {
    payload: Records["RecogniseExercise"];
    result: Records["Recognised"];
  };
  /** Exercises by name, short name, muscle or equipment, best first. Typos are forgiven. */
  "exercise:search": {
    payload: Records["SearchExercises"];
    result: Records["Exercises"];
  };
  /** Change a personal exercise. Records and volumes follow. Null clears a text or a URL. */
  "exercise:update": {
    payload: Records["UpdateExercise"];
    result: Records["Exercise"];
  };
  /** Start a group, with the caller as its owner. Anyone in the tenant may join an open one. */
  "group:create": {
    payload: Records["CreateGroup"];
    result: Records["GroupSummary"];
  };
  /** As the owner, delete a group with its messages, for everyone. */
  "group:delete": {
    payload: Records["AboutGroup"];
    result: Records["Empty"];
  };
  /** The tenant's open groups that the caller could join, the newest first. */
  "group:discover": {
    payload: Records["Discover"];
    result: Records["OpenGroups"];
  };
  /** A group that the caller is in, is invited to, or could join. */
  "group:get": {
    payload: Records["GetGroup"];
    result: Records["GroupSummary"];
  };
  /** As a member, invite partners or athletes. It takes a moderator to invite back the removed. */
  "group:invite": {
    payload: Records["JoiningInvite"];
    result: Records["Invitees"];
  };
  /** Accept an invitation, or enter an open group. */
  "group:join": {
    payload: Records["AboutGroup"];
    result: Records["GroupSummary"];
  };
  /** Leave a group, or decline its invitation. The caller's messages stay. */
  "group:leave": {
    payload: Records["AboutGroup"];
    result: Records["Empty"];
  };
  /** The caller's groups with their unread counts, the most recently active first. */
  "group:list": {
    payload: Records["ListGroups"];
    result: Records["OwnGroups"];
  };
  /** The groups that the caller is invited to, the newest invitation first. */
  "group:listInvitations": {
    payload: Records["ListGroups"];
    result: Records["GroupInvitations"];
  };
  /** Names and photos, in the order of joining. `userIds` also finds those who have left. */
  "group:listMembers": {
    payload: Records["ListGroupMembers"];
    result: Records["GroupMembers"];
  };
  /** Remove somebody of a lower role, also after they have left, or take an invitation back. */
  "group:remove": {
    payload: Records["JoiningAboutMember"];
    result: Records["Empty"];
  };
  /** Report a group's name or description. The report is about its owner. */
  "group:report": {
    payload: Records["ReportGroup"];
    result: Records["Reported"];
  };
  /** For the owner and moderators: `chat:history` as it would be if they had no blocks. */
  "group:review": {
    payload: Records["Review"];
    result: Records["MessagesHistory"];
  };
  /** As the owner, give a member a role. `owner` hands the group over, and leaves a moderator. */
  "group:setRole": {
    payload: Records["RunningSetRole"];
    result: Records["Empty"];
  };
  /** Change what is named, as the owner or a moderator. History is shared from now on only. */
  "group:update": {
    payload: Records["UpdateGroup"];
    result: Records["Group"];
  };
  /** Check in from inside the fence, or renew a check-in. Others see only who says `visible`. */
  "gym:checkIn": {
    payload: Records["CheckInAt"];
    result: Records["CheckIn"];
  };
  /** Check out, from anywhere. Without a check-in it changes nothing. */
  "gym:checkOut": {
    payload: Records["WritePayload"];
    result: Records["Empty"];
  };
  /** Answer a request. One person succeeds, and the rest get `conflict`. */
  "gym:claimSpot": {
    payload: Records["AboutSpot"];
    result: Records["SpotRequest"];
  };
  /** Remove a gym. Whoever is checked in there is checked out. */
  "gym:delete": {
    payload: Records["DeleteGym"];
    result: Records["Empty"];
  };
  /** One of the tenant's gyms, with its fence. */
  "gym:get": {
    payload: Records["GetGym"];
    result: Records["Gym"];
  };
  /** The caller's check-in, or null. */
  "gym:getCheckIn": {
    payload: Records["Payload"];
    result: Records["OwnCheckIn"];
  };
  /** All of the tenant's gyms, oldest first. */
  "gym:list": {
    payload: Records["ListGyms"];
    result: Records["GymPage"];
  };
  /** The tenant's gyms around a point, or around the caller's stored location, nearest first. */
  "gym:nearby": {
    payload: Records["FindGyms"];
    result: Records["NearbyGyms"];
  };
  /** Ask the floor for a spot, in place of any open request. A hidden member stays unnamed. */
  "gym:requestSpot": {
    payload: Records["RequestSpot"];
    result: Records["SpotRequest"];
  };
  /** Add a gym to the caller's tenant, or replace the one with this `gymId`. */
  "gym:save": {
    payload: Records["SaveGym"];
    result: Records["Gym"];
  };
  /** Choose whether others on the floor see the caller, for the rest of this check-in. */
  "gym:setVisible": {
    payload: Records["ShowSelf"];
    result: Records["CheckIn"];
  };
  /** Take back the caller's request. One that has ended stays as it is. */
  "gym:withdrawSpot": {
    payload: Records["AboutSpot"];
    result: Records["Empty"];
  };
  /** The weekly goal, the streaks of weeks that met it, and the last 13 weeks. */
  "habit:get": {
    payload: Records["AboutAthlete"];
    result: Records["Habit"];
  };
  /** Choose on how many days a week to train, and the week's first day. What is left out stays. */
  "habit:set": {
    payload: Records["SetHabit"];
    result: Records["HabitChoices"];
  };
  /** The caller's imports that added something, newest first. */
  "import:list": {
    payload: Records["ListImports"];
    result: Records["Imports"];
  };
  /** Remove what an import added. A long history is `undoing` until `import:undone` comes. */
  "import:undo": {
    payload: Records["UndoImport"];
    result: Records["Import"];
  };
  /** Delete a system message for good. */
  "inbox:delete": {
    payload: Records["ChooseInboxMessage"];
    result: Records["InboxChange"];
  };
  /** System messages, newest first. */
  "inbox:list": {
    payload: Records["ListInbox"];
    result: Records["Inbox"];
  };
  /** Mark a system message as read. */
  "inbox:read": {
    payload: Records["ChooseInboxMessage"];
    result: Records["InboxChange"];
  };
  /** Mark every system message as read. */
  "inbox:readAll": {
    payload: Records["WritePayload"];
    result: Records["InboxChange"];
  };
  /** Take the role, moving to its tenant if that is another. A move ends matches and coaching. */
  "invitation:accept": {
    payload: Records["Accept"];
    result: Records["Membership"];
  };
  /** Mail an invitation, for a role up to the caller's own. It replaces an earlier one. */
  "invitation:create": {
    payload: Records["InvitingInvite"];
    result: Records["Invited"];
  };
  /** Turn an invitation down. */
  "invitation:decline": {
    payload: Records["AboutInvitation"];
    result: Records["Empty"];
  };
  /** A tenant's unanswered invitations, the newest first. */
  "invitation:list": {
    payload: Records["ListInvitations"];
    result: Records["Invitations"];
  };
  /** The invitations to the caller's verified address, the newest first. */
  "invitation:listReceived": {
    payload: Records["Payload"];
    result: Records["ReceivedInvitations"];
  };
  /** Withdraw an invitation. */
  "invitation:revoke": {
    payload: Records["AboutInvitation"];
    result: Records["Empty"];
  };
  /** Training load, perceived exertion and score for each whole week. */
  "load:get": {
    payload: Records["AboutRange"];
    result: Records["LoadReport"];
  };
  /** Forget the location, which takes the caller out of the deck. */
  "location:delete": {
    payload: Records["WritePayload"];
    result: Records["Empty"];
  };
  /** The caller's location, or null. */
  "location:get": {
    payload: Records["Payload"];
    result: Records["OwnLocation"];
  };
  /** Say where to look. Only the centre of the point's 1 km grid cell is kept. */
  "location:set": {
    payload: Records["SetLocation"];
    result: Records["Location"];
  };
  /** The caller's partners, the newest first, also those whose conversation has been purged. */
  "match:list": {
    payload: Records["ListMatches"];
    result: Records["Matches"];
  };
  /** Log a meal. A `mealId` that the caller has logged before returns that meal. */
  "meal:create": {
    payload: Records["CreateMeal"];
    result: Records["Meal"];
  };
  /** Delete a meal for good. Deleting it again changes nothing. */
  "meal:delete": {
    payload: Records["DeleteMeal"];
    result: Records["Empty"];
  };
  /** The caller's own meal, or one that is shared with them. */
  "meal:get": {
    payload: Records["GetMeal"];
    result: Records["Meal"];
  };
  /** Newest first, between two local dates. With `userId`, those that this user shares. */
  "meal:list": {
    payload: Records["ListMeals"];
    result: Records["Meals"];
  };
  /** Calories and macros of each local date that has meals. Without dates, of today in `tz`. */
  "meal:totals": {
    payload: Records["GetTotals"];
    result: Records["Totals"];
  };
  /** Change a meal. What is left out stays, null clears, and `items` replaces all items. */
  "meal:update": {
    payload: Records["UpdateMeal"];
    result: Records["Meal"];
  };
  /** Delete a measurement for good. Deleting it again changes nothing. */
  "measurement:delete": {
    payload: Records["DeleteMeasurement"];
    result: Records["Empty"];
  };
  /** The caller's, or those of an athlete who shares them. Newest first. */
  "measurement:list": {
    payload: Records["ListMeasurements"];
    result: Records["Measurements"];
  };
  /** Note body weight in kg, body fat in percent, or a girth in cm. A `measurementId` that is stored already changes that one. Its time and zone stay unless given. */
  "measurement:save": {
    payload: Records["SaveMeasurement"];
    result: Records["Measurement"];
  };
  /** Show one coach all measurements and the estimates built on them, or stop doing so. */
  "measurement:share": {
    payload: Records["ShareMeasurements"];
    result: Records["MeasurementSharing"];
  };
  /** Call off one date for good, or with `following` the later ones too. */
  "meetup:cancel": {
    payload: Records["AboutDates"];
    result: Records["Meetup"];
  };
  /** Host a meetup, or a series and get its first date. A `meetupId` of one's own returns it. */
  "meetup:create": {
    payload: Records["CreateMeetup"];
    result: Records["Meetup"];
  };
  /** One date, with the people whom the caller may see there. */
  "meetup:get": {
    payload: Records["GetMeetup"];
    result: Records["MeetupWithPeople"];
  };
  /** Invite partners, athletes or coaches of the host's. An invitation holds no place. */
  "meetup:invite": {
    payload: Records["InviteToMeetup"];
    result: Records["Empty"];
  };
  /** Take a place, or join the waiting list if none is free. Joining again changes nothing. */
  "meetup:join": {
    payload: Records["AboutMeetup"];
    result: Records["Seated"];
  };
  /** Give up a place, leave the waiting list or decline an invitation. */
  "meetup:leave": {
    payload: Records["AboutMeetup"];
    result: Records["Empty"];
  };
  /** The caller's places and invitations, or a series' or a group's dates. The next come first. With `past`, those that are over, the latest first. */
  "meetup:list": {
    payload: Records["ListMeetups"];
    result: Records["MeetupPage"];
  };
  /** Meetups that are open to the caller, the nearest first and then the soonest. By default around the caller's stored location, and starting in the next 14 days. */
  "meetup:nearby": {
    payload: Records["FindMeetups"];
    result: Records["NearbyMeetups"];
  };
  /** Take someone's place or invitation. They no longer see the meetup, until invited again. */
  "meetup:remove": {
    payload: Records["RemoveFromMeetup"];
    result: Records["Empty"];
  };
  /** Report a meetup, with its words as evidence. Removing a guest does not keep them from it. */
  "meetup:report": {
    payload: Records["ReportMeetup"];
    result: Records["Reported"];
  };
  /** Change one date, or with `following` the later ones too. What is left out stays. */
  "meetup:update": {
    payload: Records["UpdateMeetup"];
    result: Records["Meetup"];
  };
  /** Sign a member out everywhere, keep them out, and hide them. Their data stays. */
  "member:deactivate": {
    payload: Records["MembersAboutMember"];
    result: Records["Empty"];
  };
  /** The members of the caller's tenant, or of another that they administer, oldest first. */
  "member:list": {
    payload: Records["ListMembers"];
    result: Records["Members"];
  };
  /** Let a deactivated member sign in again, with the partners and coaches that they had. */
  "member:reactivate": {
    payload: Records["MembersAboutMember"];
    result: Records["Empty"];
  };
  /** Give a member a role up to the caller's own. An athlete coaches nobody, so that ends. */
  "member:setRole": {
    payload: Records["MembersSetRole"];
    result: Records["Membership"];
  };
  /** Sign a user out everywhere, keep them out, and end their matches until the ban is lifted. */
  "moderation:ban": {
    payload: Records["BanUser"];
    result: Records["Empty"];
  };
  /** Who is banned, the latest first. */
  "moderation:listBans": {
    payload: Records["ListBans"];
    result: Records["Bans"];
  };
  /** Reports with their evidence, the oldest first. Those about the caller are left out. */
  "moderation:listReports": {
    payload: Records["ListReports"];
    result: Records["Reports"];
  };
  /** Remove what was reported, or a part of the profile. The report keeps its evidence. */
  "moderation:remove": {
    payload: Records["Remove"];
    result: Records["Empty"];
  };
  /** Take a report out of the open ones, or change an earlier verdict. */
  "moderation:resolve": {
    payload: Records["Resolve"];
    result: Records["Empty"];
  };
  /** Let a banned user sign in again, with the matches and conversations that they had. */
  "moderation:unban": {
    payload: Records["UnbanUser"];
    result: Records["Empty"];
  };
  /** Which pushes and mails the caller gets, and their quiet hours. */
  "notifications:get": {
    payload: Records["Payload"];
    result: Records["Notifications"];
  };
  /** Change the switches that are named. `quietHours: null` removes quiet hours. */
  "notifications:set": {
    payload: Records["SetNotifications"];
    result: Records["Notifications"];
  };
  /** Mark one step as done without saving anything, as when the user skips it. */
  "onboarding:complete": {
    payload: Records["CompleteStep"];
    result: Records["Onboarding"];
  };
  /** Which steps are done, and which comes next. Saving a step's data completes it. */
  "onboarding:get": {
    payload: Records["Payload"];
    result: Records["Onboarding"];
  };
  /** Mark every step as not done. The profile, picture, preferences and location stay. */
  "onboarding:reset": {
    payload: Records["WritePayload"];
    result: Records["Onboarding"];
  };
  /** An org_admin's own organisation, or all of them for a system_admin. */
  "organisation:list": {
    payload: Records["ListPage"];
    result: Records["Organisations"];
  };
  /** Make an organisation, or rename the one with this `slug`. */
  "organisation:save": {
    payload: Records["SaveOrganisation"];
    result: Records["Organisation"];
  };
  /** A party as it stands. Until they join, the invited get `party` and `memberCount` alone. */
  "party:get": {
    payload: Records["GetParty"];
    result: Records["PartyDetails"];
  };
  /** As a member, invite partners or athletes. It takes the host to invite back the removed. */
  "party:invite": {
    payload: Records["InviteToParty"];
    result: Records["Empty"];
  };
  /** Join a party, which shares the workout's sets with it. For a member it says: I am back. */
  "party:join": {
    payload: Records["JoinParty"];
    result: Records["PartyPlace"];
  };
  /** Leave a party, or decline its invitation. The workout goes on, and is no longer shared. */
  "party:leave": {
    payload: Records["AboutParty"];
    result: Records["Empty"];
  };
  /** The parties that the caller is in or is invited to, newest first. */
  "party:list": {
    payload: Records["ListParties"];
    result: Records["Parties"];
  };
  /** As the host, remove somebody, also after they have left, or take an invitation back. */
  "party:remove": {
    payload: Records["RemoveFromParty"];
    result: Records["Empty"];
  };
  /** Set the party's one rest clock. `durationS: 0` stops it. Without turns, it is the host's. */
  "party:rest": {
    payload: Records["StartPartyRest"];
    result: Records["PartyRest"];
  };
  /** Pass the turn to the next lifter. Any member may, so that nobody can hold the others up. */
  "party:skip": {
    payload: Records["SkipTurn"];
    result: Records["Skip"];
  };
  /** Start a party, and a workout in it. A `partyId` that the caller is in returns that party. */
  "party:start": {
    payload: Records["StartParty"];
    result: Records["PartyPlace"];
  };
  /** Towns of this name, likeliest first. Pass one to location:set. */
  "place:search": {
    payload: Records["SearchPlaces"];
    result: Records["Places"];
  };
  /** Delete the plan. Its workouts stay. */
  "plan:delete": {
    payload: Records["WritePayload"];
    result: Records["ActivePlan"];
  };
  /** The active plan, or null. Cached. */
  "plan:get": {
    payload: Records["AboutAthlete"];
    result: Records["ActivePlan"];
  };
  /** Save the whole plan. Splits and their exercises keep their ids, also when they come back. */
  "plan:save": {
    payload: Records["SavePlan"];
    result: Records["ActivePlan"];
  };
  /** The unit, bar and plates that suggestions are rounded to. */
  "plates:get": {
    payload: Records["GetPlates"];
    result: Records["Rack"];
  };
  /** What is left out stays, but another unit brings its usual bar and plates. */
  "plates:set": {
    payload: Records["SetPlates"];
    result: Records["Rack"];
  };
  /** Forget the preferences, which takes the caller out of the deck. */
  "preferences:delete": {
    payload: Records["WritePayload"];
    result: Records["Empty"];
  };
  /** The caller's preferences, or null. */
  "preferences:get": {
    payload: Records["Payload"];
    result: Records["OwnPreferences"];
  };
  /** Say whom to look for. What is left out returns to its default, except for the ages. */
  "preferences:set": {
    payload: Records["SetPreferences"];
    result: Records["Preferences"];
  };
  /** Those of these people who are the caller's partners and are seen online. */
  "presence:get": {
    payload: Records["GetPresence"];
    result: Records["Online"];
  };
  /** Whether partners can see that the caller is online. */
  "presence:getVisible": {
    payload: Records["Payload"];
    result: Records["Visibility"];
  };
  /** While not visible, the caller looks offline to every partner. */
  "presence:setVisible": {
    payload: Records["SetVisible"];
    result: Records["Visibility"];
  };
  /** The caller's own profile. It is cached, and never older than the last change. */
  "profile:get": {
    payload: Records["Payload"];
    result: Records["Profile"];
  };
  /** Change the fields that are given, and keep the rest. "" removes `bio` or `photoUrl`. */
  "profile:update": {
    payload: Records["UpdateProfile"];
    result: Records["Profile"];
  };
  /** Assign a program of the caller's or the system's to themselves, or to their athlete. */
  "program:assign": {
    payload: Records["AssignProgram"];
    result: Records["Assignment"];
  };
  /** Delete a program and its assignments. Workouts that followed it stay. */
  "program:delete": {
    payload: Records["DeleteProgram"];
    result: Records["Empty"];
  };
  /** A program of the caller's or the system's, or one that they or their athlete follows. */
  "program:get": {
    payload: Records["GetProgram"];
    result: Records["Program"];
  };
  /** The programs that the caller wrote, newest first, or the system's. */
  "program:list": {
    payload: Records["ListPrograms"];
    result: Records["Programs"];
  };
  /** An athlete's programs, newest first, with each day's date and the workout that did it. */
  "program:listAssignments": {
    payload: Records["ListAssignments"];
    result: Records["Assignments"];
  };
  /** Create a program, or replace the one with this `programId`. Its athletes are told. */
  "program:save": {
    payload: Records["SaveProgram"];
    result: Records["Program"];
  };
  /** End an assignment, as its athlete or as their coach. */
  "program:unassign": {
    payload: Records["UnassignProgram"];
    result: Records["Empty"];
  };
  /** Whether the caller shares their heart rate. At first nobody does. */
  "pulse:getSharing": {
    payload: Records["Payload"];
    result: Records["PulseSharing"];
  };
  /** Choose whether those who see the caller's workouts see their heart rate, live and stored. */
  "pulse:setSharing": {
    payload: Records["SharePulse"];
    result: Records["PulseSharing"];
  };
  /** Personal records, by exercise and metric, each with the set that holds it. */
  "record:list": {
    payload: Records["ListRecords"];
    result: Records["Records"];
  };
  /** Send today's reminder now to the caller's tenant. Nobody gets it twice in a day. */
  "reminder:send": {
    payload: Records["WritePayload"];
    result: Records["Empty"];
  };
  /** Points for a chart, oldest first. A bucket without data has no point. */
  "report:get": {
    payload: Records["GetReport"];
    result: Records["TrainingReportsReport"];
  };
  /** Follow a room. `state` is the room as of `seq`; with `since`, a replay comes instead. */
  "room:join": {
    payload: Records["JoinRoom"];
    result: Records["Joined"];
  };
  /** Stop following a room. */
  "room:leave": {
    payload: Records["LeaveRoom"];
    result: Records["Empty"];
  };
  /** Delete a set for good, even one that another device has yet to send. */
  "set:delete": {
    payload: Records["DeleteSet"];
    result: Records["SetRef"];
  };
  /** Edit a set. A field that is left out stays, and null clears it. */
  "set:update": {
    payload: Records["UpdateSet"];
    result: Records["Set"];
  };
  /** Take a template off the lists. Programs and workouts that use it keep working. */
  "template:delete": {
    payload: Records["DeleteTemplate"];
    result: Records["Empty"];
  };
  /** A template from the caller's lists or programs. A deleted one has `deleted: true`. */
  "template:get": {
    payload: Records["GetTemplate"];
    result: Records["Template"];
  };
  /** The caller's templates, their tenant's and the system's, newest first. */
  "template:list": {
    payload: Records["ListTemplates"];
    result: Records["Templates"];
  };
  /** Create a template, or replace the one with this `templateId`. */
  "template:save": {
    payload: Records["SaveTemplate"];
    result: Records["Template"];
  };
  /** Make a tenant. An org_admin's goes into their own organisation. */
  "tenant:create": {
    payload: Records["CreateTenant"];
    result: Records["Tenant"];
  };
  /** The caller's tenant, or another that they administer. */
  "tenant:get": {
    payload: Records["GetTenant"];
    result: Records["Tenant"];
  };
  /** The tenants that the caller administers, oldest first. */
  "tenant:list": {
    payload: Records["ListPage"];
    result: Records["Tenants"];
  };
  /** Change a tenant. `isActive` takes an org_admin, and `organisationId` a system_admin. */
  "tenant:update": {
    payload: Records["UpdateTenant"];
    result: Records["Tenant"];
  };
  /** Accept the version that the user was shown. It must be the current one. */
  "terms:accept": {
    payload: Records["AcceptTerms"];
    result: Records["Acceptance"];
  };
  /** The tenant's terms, if it has any, and whether the caller has accepted them. */
  "terms:get": {
    payload: Records["Payload"];
    result: Records["CurrentTerms"];
  };
  /** Set the tenant's terms, or remove them with null. Everyone must accept a changed text. */
  "terms:set": {
    payload: Records["SetTerms"];
    result: Records["CurrentTerms"];
  };
  /** Today and the 45 local days before it, by date, exercise and split. Cached. */
  "tracking:get": {
    payload: Records["AboutAthlete"];
    result: Records["Tracking"];
  };
  /** Block someone: any match ends, and nothing later from either reaches the other. */
  "user:block": {
    payload: Records["AboutUser"];
    result: Records["Empty"];
  };
  /** Whom the caller has blocked, the latest first. */
  "user:listBlocks": {
    payload: Records["ListBlocks"];
    result: Records["Blocks"];
  };
  /** Report a person, with their profile and the latest messages as evidence. */
  "user:report": {
    payload: Records["ReportUser"];
    result: Records["Reported"];
  };
  /** Lift the caller's block. A match that it ended stays ended. */
  "user:unblock": {
    payload: Records["AboutUser"];
    result: Records["Empty"];
  };
  /** End the match with this partner for good. The conversation is gone for both. */
  "user:unmatch": {
    payload: Records["AboutUser"];
    result: Records["Empty"];
  };
  /** Lifted volume and working sets by week and muscle. A set counts for each of its muscles. */
  "volume:get": {
    payload: Records["AboutRange"];
    result: Records["VolumeReport"];
  };
  /** The words that the caller's tenant refuses. */
  "words:get": {
    payload: Records["Payload"];
    result: Records["Words"];
  };
  /** Replace the refused words and phrases. A `*` at either end stands for more letters. */
  "words:set": {
    payload: Records["SetWords"];
    result: Records["Words"];
  };
  /** Cheer for a workout that the caller may see. */
  "workout:cheer": {
    payload: Records["SendCheer"];
    result: Records["Cheer"];
  };
  /** Delete a workout with its sets, for good. Deleting it again changes nothing. */
  "workout:delete": {
    payload: Records["DeleteWorkout"];
    result: Records["WorkoutRef"];
  };
  /** Delete a workout instead of finishing it. One that another device has finished is kept. If the workout has yet to arrive from another device, it will be refused. */
  "workout:discard": {
    payload: Records["DeleteWorkout"];
    result: Records["WorkoutRef"];
  };
  /** Finish a workout, and get its summary. Finishing it again only fills in what is null. */
  "workout:finish": {
    payload: Records["FinishWorkout"];
    result: Records["WorkoutSummary"];
  };
  /** A workout with its sets: the caller's own, or one that is shared with them. */
  "workout:get": {
    payload: Records["GetWorkout"];
    result: Records["WholeWorkout"];
  };
  /** The caller's workouts, newest first, or those of another user's that they may see. */
  "workout:list": {
    payload: Records["ListWorkouts"];
    result: Records["Workouts"];
  };
  /** What the caller's partners and athletes are training now, newest first. */
  "workout:listLive": {
    payload: Records["Payload"];
    result: Records["LiveWorkouts"];
  };
  /** Log a set. A `setId` that is already stored returns that set. */
  "workout:log": {
    payload: Records["LogSet"];
    result: Records["Set"];
  };
  /** The `planned` that `workout:start` would give now. Nothing is started. */
  "workout:preview": {
    payload: Records["PreviewWorkout"];
    result: Records["Preview"];
  };
  /** Last time's numbers, for each of these exercises that has been done before. */
  "workout:previous": {
    payload: Records["GetPrevious"];
    result: Records["Previous"];
  };
  /** Pass a heart rate to those who follow the workout, if the caller shares it. */
  "workout:pulse": {
    payload: Records["SendPulse"];
    result: Records["PulseSharing"];
  };
  /** Start a rest timer that watchers see. `durationS: 0` stops it, as does the next set. */
  "workout:rest": {
    payload: Records["StartRest"];
    result: Records["RestNews"];
  };
  /** Store a finished workout. For a known `workoutId`, it adds the `setId`s that are missing. */
  "workout:save": {
    payload: Records["SaveWorkout"];
    result: Records["WholeWorkout"];
  };
  /** Replace the targets of an exercise's remaining sets, as the athlete or their coach. */
  "workout:setTarget": {
    payload: Records["ChangeTarget"];
    result: Records["TargetChange"];
  };
  /** Start a workout. A `workoutId` that the caller has started before returns that workout. */
  "workout:start": {
    payload: Records["StartWorkout"];
    result: Records["StartedWorkout"];
  };
  /** Edit a workout's details. Watchers who may no longer see it are sent out of its room. */
  "workout:update": {
    payload: Records["UpdateWorkout"];
    result: Records["WorkoutSummary"];
  };
}

export interface Events {
  /** The user's `username`, `email`, `isVerified` or `tz` changed. */
  "account:changed": {
    room: string;
    seq: number;
    user: Records["User"];
  };
  /** The user deleted an aerobics record. */
  "aerobics:deleted": {
    room: string;
    seq: number;
    aerobicsId: string;
  };
  /** The user added or changed an aerobics record. */
  "aerobics:saved": {
    room: string;
    seq: number;
    record: Records["AerobicsRecord"];
  };
  /** Add or replace this athlete's entry. */
  "board:changed": {
    room: string;
    seq: number;
    athlete: Records["BoardEntry"];
  };
  /** A coaching is over or suspended. Drop its entry. */
  "board:removed": {
    room: string;
    seq: number;
    userId: string;
  };
  /** In a group's room: it has a new challenge. */
  "challenge:created": {
    room: string;
    seq: number;
    challengeId: string;
    groupId: string;
  };
  /** In a group's room: a challenge has gone. */
  "challenge:deleted": {
    room: string;
    seq: number;
    challengeId: string;
    groupId: string;
  };
  /** To the user's own devices: they take part. */
  "challenge:joined": {
    room: string;
    seq: number;
    challengeId: string;
  };
  /** To the user's own devices: they no longer do. */
  "challenge:left": {
    room: string;
    seq: number;
    challengeId: string;
  };
  /** The leaders or the viewer's own place have changed. It comes once a second at most. */
  "challenge:standings": {
    challengeId: string;
    standings: Array<Records["ChallengePlace"]>;
    me: Records["ChallengePlace"] | null;
    memberCount: number;
  };
  /** It has another name, or has been frozen. */
  "challenge:updated": {
    room: string;
    seq: number;
    challenge: Records["Challenge"];
  };
  /** It can be read, but not reopened. */
  "chat:archived": {
    room: string;
    seq: number;
    conversationId: string;
    status: "active" | "archived" | "expired";
    expiresAt: string | null;
  };
  /** A conversation without a match is gone. */
  "chat:closed": {
    room: string;
    seq: number;
    conversationId: string;
  };
  /** A message is gone. Its number is not used again. */
  "chat:deleted": {
    room: string;
    seq: number;
    conversationId: string;
    messageId: string;
    number: number;
    senderId: string;
  };
  /** Replace this message, and keep its reactions. */
  "chat:edited": {
    room: string;
    seq: number;
    message: Records["Message"];
  };
  /** It takes no messages until a member reopens it. */
  "chat:expired": {
    room: string;
    seq: number;
    conversationId: string;
    status: "active" | "archived" | "expired";
    expiresAt: string | null;
  };
  /** A message: to both of a pair, or to a group's room. */
  "chat:message": {
    room: string;
    seq: number;
    message: Records["Message"];
    expiresAt: string | null;
  };
  /** To the user's own devices. No event marks `mutedUntil`. */
  "chat:muted": {
    room: string;
    seq: number;
    conversationId: string;
    muted: boolean;
    mutedUntil: string | null;
  };
  /** It is deleted with its messages. */
  "chat:purged": {
    room: string;
    seq: number;
    conversationId: string;
  };
  /** Somebody has added a reaction, or taken it back. */
  "chat:reacted": {
    room: string;
    seq: number;
    conversationId: string;
    number: number;
    userId: string;
    emoji: string;
    on: boolean;
  };
  /** A member has read up to this message. */
  "chat:read": {
    room: string;
    seq: number;
    conversationId: string;
    userId: string;
    number: number;
  };
  /** An expired conversation takes messages again. */
  "chat:reopened": {
    room: string;
    seq: number;
    conversationId: string;
    status: "active" | "archived" | "expired";
    expiresAt: string | null;
  };
  /** A closed one is back: see `chat:get`. */
  "chat:restored": {
    room: string;
    seq: number;
    conversationId: string;
  };
  /** Somebody is typing. It lapses after `ttlMs`. */
  "chat:typing": {
    conversationId: string;
    userId: string;
    typing: boolean;
    ttlMs: number;
  };
  /** Someone cheered for the user's workout. */
  "cheer:received": {
    room: string;
    seq: number;
    cheer: Records["Cheer"];
  };
  /** To both: a coaching is over, or the offer of one is. */
  "coaching:ended": {
    room: string;
    seq: number;
    coachId: string;
    athleteId: string;
  };
  /** A coach asks to see the user's training. */
  "coaching:offered": {
    room: string;
    seq: number;
    coach: Records["Someone"];
  };
  /** To both: the coach now sees the athlete's training. */
  "coaching:started": {
    room: string;
    seq: number;
    coach: Records["Someone"];
    athlete: Records["Someone"];
    conversationId: string;
  };
  /** The user took an exercise off the lists. */
  "exercise:deleted": {
    room: string;
    seq: number;
    exerciseId: string;
  };
  /** The athlete's sets and planned exercises of fromId are intoId's now. */
  "exercise:merged": {
    room: string;
    seq: number;
    fromId: string;
    intoId: string;
  };
  /** The user added or changed a personal exercise. */
  "exercise:saved": {
    room: string;
    seq: number;
    exercise: Records["Exercise"];
  };
  /** To the user: `group:join` accepts. */
  "group:invited": {
    room: string;
    seq: number;
    group: Records["Group"];
    invitedBy: string;
  };
  /** To the user's own devices. Join the group's room. */
  "group:joined": {
    room: string;
    seq: number;
    group: Records["Group"];
  };
  /** To the user's own devices. Drop the group and its messages. */
  "group:left": {
    room: string;
    seq: number;
    groupId: string;
    reason: "deleted" | "left" | "removed";
  };
  /** Somebody has joined. */
  "group:memberJoined": {
    room: string;
    seq: number;
    groupId: string;
    userId: string;
    role: "member" | "moderator" | "owner" | null;
  };
  /** Somebody has left. Their messages stay. */
  "group:memberLeft": {
    room: string;
    seq: number;
    groupId: string;
    userId: string;
    role: "member" | "moderator" | "owner" | null;
  };
  /** To the user's own devices: they have read a group up to here. */
  "group:read": {
    room: string;
    seq: number;
    conversationId: string;
    userId: string;
    number: number;
  };
  /** A member has another role. */
  "group:roleChanged": {
    room: string;
    seq: number;
    groupId: string;
    userId: string;
    role: "member" | "moderator" | "owner" | null;
  };
  /** To the user: the invitation no longer stands. */
  "group:uninvited": {
    room: string;
    seq: number;
    groupId: string;
  };
  /** The group's name or settings have changed. */
  "group:updated": {
    room: string;
    seq: number;
    group: Records["Group"];
  };
  /** To the user: they now see other messages of this group. Load its snapshot again. */
  "group:viewChanged": {
    room: string;
    seq: number;
    groupId: string;
  };
  /** The user checked in, or their check-in changed. */
  "gym:checkedIn": {
    room: string;
    seq: number;
    checkIn: Records["CheckIn"] | null;
  };
  /** The user's check-in is over. */
  "gym:checkedOut": {
    room: string;
    seq: number;
    gymId: string;
    reason: string;
  };
  /** Someone came into view, or changed. Replace their entry. */
  "gym:memberChanged": {
    room: string;
    seq: number;
    member: Records["FloorMember"];
  };
  /** Someone is no longer to be seen on the floor. */
  "gym:memberLeft": {
    room: string;
    seq: number;
    userId: string;
  };
  /** An open request came into view, or changed. */
  "gym:spotChanged": {
    room: string;
    seq: number;
    request: Records["SpotRequest"];
  };
  /** Someone is coming to spot the user. */
  "gym:spotClaimed": {
    room: string;
    seq: number;
    requestId: string;
    userId: string | null;
    name: string | null;
  };
  /** A request for a spot is no longer open. */
  "gym:spotEnded": {
    room: string;
    seq: number;
    requestId: string;
    reason: "claimed" | "lapsed" | "withdrawn";
  };
  /** Someone on the floor asks for a spot. */
  "gym:spotRequested": {
    room: string;
    seq: number;
    request: Records["SpotRequest"];
  };
  /** The user chose another goal or first weekday. */
  "habit:changed": {
    room: string;
    seq: number;
    weeklyGoal: number;
    weekStartsOn: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null;
  };
  /** Past sets changed. Records and tracking may have too. */
  "history:changed": {
    room: string;
    seq: number;
    exerciseIds: Array<string>;
  };
  /** An import added workouts: load the history afresh. */
  "import:finished": {
    room: string;
    seq: number;
    importId: string;
    source: "fitbod" | "fitnotes" | "hevy" | "jefit" | "liftosaur" | "spotter" | "strong" | "stronglifts";
    workouts: number;
    sets: number;
    volumeKg: number;
    firstStartedAt: string | null;
    duplicates: number;
  };
  /** How far one of the user's imports has come. */
  "import:progress": {
    importId: string;
    stage: "done" | "failed" | "reading" | "saving" | "waiting";
    percent: number;
  };
  /** An import's workouts are gone: load the history afresh. */
  "import:undone": {
    room: string;
    seq: number;
    id: string;
    source: "fitbod" | "fitnotes" | "hevy" | "jefit" | "liftosaur" | "spotter" | "strong" | "stronglifts";
    importedAt: string;
    workouts: number;
    sets: number;
    firstStartedAt: string | null;
    status: "imported" | "undoing" | "undone";
  };
  /** A message has left the inbox. */
  "inbox:deleted": {
    room: string;
    seq: number;
    messageId: string | null;
    unreadCount: number;
  };
  /** A message is read, or all are if `messageId` is null. */
  "inbox:read": {
    room: string;
    seq: number;
    messageId: string | null;
    unreadCount: number;
  };
  /** The user's grid cell, null if deleted. */
  "location:changed": {
    room: string;
    seq: number;
    location: Records["Location"] | null;
  };
  /** The login is over, and the socket closes. */
  "login:ended": {
    reason: string;
  };
  /** The match is over, and its conversation is gone. */
  "match:ended": {
    room: string;
    seq: number;
    matchId: string;
    conversationId: string | null;
  };
  /** Two people said yes, and their conversation is open. */
  "match:new": {
    room: string;
    seq: number;
    match: Records["Match"];
  };
  /** An ended match is back: see `chat:get`. */
  "match:restored": {
    room: string;
    seq: number;
    matchId: string;
    conversationId: string | null;
  };
  /** The user deleted a meal. */
  "meal:deleted": {
    room: string;
    seq: number;
    mealId: string;
  };
  /** The user added or changed a meal, on any device. */
  "meal:saved": {
    room: string;
    seq: number;
    meal: Records["Meal"];
  };
  /** The user deleted a measurement. */
  "measurement:deleted": {
    room: string;
    seq: number;
    measurementId: string;
  };
  /** The user added or changed a measurement. */
  "measurement:saved": {
    room: string;
    seq: number;
    measurement: Records["Measurement"];
  };
  /** To both: a coach now sees an athlete's measurements, or no longer does. */
  "measurement:sharingChanged": {
    room: string;
    seq: number;
    coachId: string;
    athleteId: string;
    shared: boolean;
  };
  /** Someone is going. Add or replace them. */
  "meetup:attendeeChanged": {
    room: string;
    seq: number;
    attendee: Records["Attendee"];
  };
  /** Someone is no longer to be seen among those going. */
  "meetup:attendeeLeft": {
    room: string;
    seq: number;
    userId: string;
  };
  /** A meetup of the user's will not take place. */
  "meetup:cancelled": {
    room: string;
    seq: number;
    meetup: Records["Meetup"];
  };
  /** A meetup of the user's is new, or has changed. */
  "meetup:changed": {
    room: string;
    seq: number;
    meetup: Records["Meetup"];
  };
  /** How many are going and waiting now. */
  "meetup:counted": {
    room: string;
    seq: number;
    goingCount: number;
    waitingCount: number;
  };
  /** The user has no place or invitation there any more. */
  "meetup:gone": {
    room: string;
    seq: number;
    meetupId: string;
  };
  /** The host has invited the user. */
  "meetup:invited": {
    room: string;
    seq: number;
    meetup: Records["Meetup"];
  };
  /** To a group: a member has planned a meetup for it. */
  "meetup:planned": {
    room: string;
    seq: number;
    meetupId: string;
  };
  /** The user was first in line, and is going now. */
  "meetup:promoted": {
    room: string;
    seq: number;
    meetup: Records["Meetup"];
  };
  /** The user is in another tenant. Load a snapshot. */
  "member:moved": {
    room: string;
    seq: number;
    userId: string;
    tenantId: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
  };
  /** The user has another role, from now on. */
  "member:roleChanged": {
    room: string;
    seq: number;
    userId: string;
    tenantId: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
  };
  /** To the tenant's moderators: a new report. */
  "moderation:reported": {
    reportId: string;
  };
  /** A system message has reached the inbox. */
  new_message: {
    room: string;
    seq: number;
    message: Records["InboxMessage"];
  };
  /** To the user's own devices. */
  "notifications:changed": {
    room: string;
    seq: number;
    notifications: Records["Notifications"];
  };
  /** A step is done, or open again. */
  "onboarding:changed": {
    room: string;
    seq: number;
    onboarding: Records["Onboarding"];
  };
  /** Someone cheered for a member. */
  "party:cheered": {
    room: string;
    seq: number;
    userId: string;
    cheer: Records["Cheer"];
  };
  /** The last member finished. The turn and the rest are null. It comes again if one leaves. */
  "party:ended": {
    room: string;
    seq: number;
    endedAt: string;
    summaries: Array<Records["Summary"]>;
  };
  /** A member finished their workout. */
  "party:finished": {
    room: string;
    seq: number;
    member: Records["PartiesMembersMember"];
  };
  /** This member is the host now. */
  "party:hostChanged": {
    room: string;
    seq: number;
    userId: string;
  };
  /** To the user: `party:join` accepts. */
  "party:invited": {
    room: string;
    seq: number;
    party: Records["Party"];
    invitedBy: string;
    inviterName: string;
  };
  /** To the user's own devices. Join the party's room. */
  "party:joined": {
    room: string;
    seq: number;
    party: Records["Party"];
    workoutId: string;
  };
  /** To the user's own devices. Their workout goes on. */
  "party:left": {
    room: string;
    seq: number;
    partyId: string;
    reason: "expired" | "left" | "removed";
  };
  /** Replace this member's entry. */
  "party:memberChanged": {
    room: string;
    seq: number;
    member: Records["PartiesMembersMember"];
  };
  /** Someone joined, last in the order. */
  "party:memberJoined": {
    room: string;
    seq: number;
    member: Records["PartiesMembersMember"];
  };
  /** Drop this member, and their sets. */
  "party:memberLeft": {
    room: string;
    seq: number;
    userId: string;
  };
  /** The party's rest clock was set, or stopped if null. */
  "party:restChanged": {
    room: string;
    seq: number;
    rest: Records["Rest"] | null;
  };
  /** A member logged a set. */
  "party:set": {
    room: string;
    seq: number;
    userId: string;
    set: Records["Set"];
    setCount: number;
    volumeKg: number;
    records?: Array<"distance" | "duration" | "one_rep_max" | "reps" | "weight"> | undefined;
  };
  /** A member deleted a set. */
  "party:setDeleted": {
    room: string;
    seq: number;
    userId: string;
    setId: string;
    setCount: number;
    volumeKg: number;
  };
  /** A member edited a set. */
  "party:setUpdated": {
    room: string;
    seq: number;
    userId: string;
    set: Records["Set"];
    setCount: number;
    volumeKg: number;
    records?: Array<"distance" | "duration" | "one_rep_max" | "reps" | "weight"> | undefined;
  };
  /** To each member, when the party ends. */
  "party:summary": {
    room: string;
    seq: number;
    partyId: string;
    summary: Records["Summary"];
  };
  /** Whose turn it is, their load, and the plates to change. */
  "party:turn": {
    room: string;
    seq: number;
    userId: string;
    number: number;
    since: string;
    exerciseId: string | null;
    load: Records["SuggestedSet"] | null;
    change: Records["BarChange"] | null;
  };
  /** To the user: the invitation no longer stands. */
  "party:uninvited": {
    room: string;
    seq: number;
    partyId: string;
  };
  /** The user saved or deleted their plan. */
  "plan:changed": {
    room: string;
    seq: number;
    plan: Records["Plan"] | null;
  };
  /** The user changed their unit, bar or plates. */
  "plates:changed": {
    room: string;
    seq: number;
    unit: "kg" | "lb";
    bar: number;
    plates: Array<Records["Plates"]>;
  };
  /** The user's preferences, null if deleted. */
  "preferences:changed": {
    room: string;
    seq: number;
    preferences: Records["Preferences"] | null;
  };
  /** A partner has come or gone. The latest `at` counts. */
  "presence:changed": {
    userId: string;
    online: boolean;
    at: string;
  };
  /** The user has hidden or shown themselves. */
  "presence:visibilityChanged": {
    room: string;
    seq: number;
    visible: boolean;
  };
  /** The user's own profile or picture changed. */
  "profile:changed": {
    room: string;
    seq: number;
    profile: Records["Profile"];
  };
  /** A moderator has cleared this part of the profile. */
  "profile:removed": {
    room: string;
    seq: number;
    field: "bio" | "name" | "photo";
  };
  /** The user has a program to follow. */
  "program:assigned": {
    room: string;
    seq: number;
    assignment: Records["Assignment"];
  };
  /** A program is gone, with its assignments. */
  "program:deleted": {
    room: string;
    seq: number;
    programId: string;
  };
  /** A program that the user wrote or follows was saved. */
  "program:saved": {
    room: string;
    seq: number;
    programId: string;
  };
  /** An assignment was withdrawn. */
  "program:unassigned": {
    room: string;
    seq: number;
    assignmentId: string;
  };
  /** The user chose who sees their heart rate. */
  "pulse:sharingChanged": {
    room: string;
    seq: number;
    shared: boolean;
  };
  /** The replay of the user's room is over, and later events are live. */
  ready: {
    userId: string;
    seq: number;
  };
  /** The user's set is a personal record. */
  "record:new": {
    room: string;
    seq: number;
    set: Records["Set"];
    records: Array<Records["BeatenRecord"]>;
  };
  /** Access has ended, and nothing later arrives from this room. */
  "room:closed": {
    room: string;
    reason: string;
  };
  /** On long-polling, the last seq that each room has sent. */
  "room:positions": {
    rooms: Array<Records["RoomPosition"]>;
  };
  /** What was missed cannot be replayed. Load a snapshot. */
  "room:reset": {
    room: string;
    seq: number;
  };
  /** Stands in for an event that is erased or not for this viewer. */
  "room:skip": {
    room: string;
    seq: number;
  };
  /** A set was deleted. */
  "set:deleted": {
    room: string;
    seq: number;
    workoutId: string;
    setId: string;
  };
  /** A set was edited. */
  "set:updated": {
    room: string;
    seq: number;
    set: Records["Set"];
    records?: Array<"distance" | "duration" | "one_rep_max" | "reps" | "weight"> | undefined;
  };
  /** The user has too many sockets, and this is the oldest. */
  "socket:replaced": Record<never, never>;
  /** The user took a template off the lists. */
  "template:deleted": {
    room: string;
    seq: number;
    templateId: string;
  };
  /** The user created or replaced a template. */
  "template:saved": {
    room: string;
    seq: number;
    template: Records["Template"];
  };
  /** The user has accepted this version of the terms. */
  "terms:accepted": {
    room: string;
    seq: number;
    version: number;
  };
  /** The user has blocked someone. Only they hear it. */
  "user:blocked": {
    room: string;
    seq: number;
    block: Records["Block"];
  };
  /** This person is gone. Drop their profile, conversations, workouts, cheers and programs. */
  "user:erased": {
    room: string;
    seq: number;
    userId: string;
  };
  /** The user has lifted a block. Only they hear it. */
  "user:unblocked": {
    room: string;
    seq: number;
    userId: string;
  };
  /** Someone cheered, to the workout's room. */
  "workout:cheered": {
    room: string;
    seq: number;
    cheer: Records["Cheer"];
  };
  /** A workout was discarded or deleted. */
  "workout:deleted": {
    room: string;
    seq: number;
    workoutId: string;
    userId: string;
  };
  /** The workout is over, or has closed itself. */
  "workout:finished": {
    room: string;
    seq: number;
    workout: Records["Workout"];
  };
  /** A partner or an athlete is training. Join its room. */
  "workout:live": {
    room: string;
    seq: number;
    workout: Records["Workout"];
    athleteName: string;
  };
  /** A workout is no longer there to be watched live. */
  "workout:liveEnded": {
    room: string;
    seq: number;
    workoutId: string;
    userId: string;
  };
  /** An athlete's heart rate, in each room that follows the workout. */
  "workout:pulse": {
    workoutId: string;
    userId: string;
    bpm: number;
  };
  /** To watchers: `planned[position]` has new targets, or is new. */
  "workout:replanned": {
    room: string;
    seq: number;
    workoutId: string;
    position: number;
    exercise: Records["PlannedExercise"];
  };
  /** A rest timer was started, or stopped if null. */
  "workout:restChanged": {
    room: string;
    seq: number;
    workoutId: string;
    rest: Records["Rest"] | null;
  };
  /** A set was logged. It ends any rest. */
  "workout:set": {
    room: string;
    seq: number;
    set: Records["Set"];
    records?: Array<"distance" | "duration" | "one_rep_max" | "reps" | "weight"> | undefined;
  };
  /** The user started a workout, on any device. */
  "workout:started": {
    room: string;
    seq: number;
    workout: Records["StartedWorkout"];
  };
  /** To the athlete and their coaches' boards: `exercise` is now `planned[position]`. */
  "workout:targetChanged": {
    room: string;
    seq: number;
    workoutId: string;
    userId: string;
    changedBy: string;
    exerciseId: string;
    targets: Array<Records["Target"]>;
    position: number;
    exercise: Records["GuidedExercise"];
  };
  /** A workout's details changed. */
  "workout:updated": {
    room: string;
    seq: number;
    workout: Records["Workout"];
  };
}

export interface RoomStates {
  board: Records["Board"];
  challenge: Records["ChallengeState"];
  group: Records["GroupState"];
  gym: Records["Floor"];
  meetup: Records["MeetupRoster"];
  party: Records["PartyState"];
  workout: Records["WorkoutWithSets"];
}

export interface Routes {
  /** The page that deletes an account, by its password or by a mailed link. */
  "POST /api/account/delete": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body?: Records["NoFields"] | undefined;
    };
    result: Blob;
  };
  /** The page that deletes an account, by its password or by a mailed link. */
  "GET /api/account/delete": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** The page that downloads an account's data, by its password or by a mailed link. */
  "POST /api/account/export": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body?: Records["NoFields"] | undefined;
    };
    result: Blob;
  };
  /** The page that downloads an account's data, by its password or by a mailed link. */
  "GET /api/account/export": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** The page that restores a deleted account, by its password or by a mailed link. */
  "POST /api/account/restore": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body?: Records["NoFields"] | undefined;
    };
    result: Blob;
  };
  /** The page that restores a deleted account, by its password or by a mailed link. */
  "GET /api/account/restore": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Upload a JPEG, PNG, WebP or HEIC as the multipart field `file`, for `chat:send`. */
  "POST /api/attachments": {
    input: {
      query?: {
        clientId?: string | null | undefined;
      } | undefined;
      body: FormData;
    };
    result: Records["Attachment"];
  };
  /** What a URL from `attachment:getUrl` leads to. */
  "GET /api/attachments/{name}": {
    input: {
      path: {
        name: string;
      };
      query?: {
        token?: string | undefined;
        thumbnail?: boolean | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Replace an address that is not verified yet, and mail a link to the new one. */
  "PUT /api/auth/changeemailverify": {
    input: {
      body: Records["CorrectAddress"];
    };
    result: undefined;
  };
  /** Whether this username's address is verified. False for an unknown one. */
  "GET /api/auth/checkuserverify": {
    input: {
      query: {
        username: string;
      };
    };
    result: Records["Verification"];
  };
  /** Mail a new code in place of the last: three times at most, 30 seconds apart. */
  "POST /api/auth/code/resend": {
    input: {
      body: Records["ResendCode"];
    };
    result: Records["CodeSent"];
  };
  /** Mail a six-digit code to an address, whether or not it has an account. */
  "POST /api/auth/code/start": {
    input: {
      body: Records["StartCode"];
    };
    result: Records["CodeSent"];
  };
  /** Sign in with the mailed code. An address without an account gets one. */
  "POST /api/auth/code/verify": {
    input: {
      body: Records["VerifyCode"];
    };
    result: Records["Tokens"];
  };
  /** Mail a link that resets the password. The answer is the same for an unknown account. */
  "POST /api/auth/forgotpassemail": {
    input: {
      body: Records["ForgotPassword"];
    };
    result: undefined;
  };
  /** Sign in with a username or address. Send a `DPoP` proof or `DPoP-Key-Binding`. */
  "POST /api/auth/login": {
    input: {
      body: Records["SignIn"];
    };
    result: Records["Tokens"];
  };
  /** The caller's logins, the most recently refreshed first. There are 100 at most. */
  "GET /api/auth/logins": {
    input: Record<never, never>;
    result: Records["Logins"];
  };
  /** End all of the caller's logins but this one. */
  "DELETE /api/auth/logins": {
    input: Record<never, never>;
    result: undefined;
  };
  /** End one of the caller's logins, and close its sockets. */
  "DELETE /api/auth/logins/{loginId}": {
    input: {
      path: {
        loginId: string;
      };
    };
    result: undefined;
  };
  /** End the login of the token in `x-refresh-token` or the cookie, and close its sockets. */
  "POST /api/auth/logout": {
    input: Record<never, never>;
    result: Records["Said"];
  };
  /** Trade the token in `x-refresh-token` or the cookie for new ones. Apps send a `DPoP` proof. */
  "POST /api/auth/refresh": {
    input: {
      query?: {
        include?: "profile" | null | undefined;
      } | undefined;
    };
    result: Records["Refreshed"];
  };
  /** Set a new password with the mailed token, and end every login. */
  "PUT /api/auth/resetpassword": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body: Records["NewPassword"];
    };
    result: Records["Done"];
  };
  /** The page behind the link in the reset mail. Opening it does not use the link up. */
  "GET /api/auth/resetpassword": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Where the reset page sends its form. */
  "POST /api/auth/resetpassword": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body?: Records["NoFields"] | undefined;
    };
    result: Blob;
  };
  /** Mail another verification link. The answer is the same for an unknown address. */
  "POST /api/auth/sendverificationemail": {
    input: {
      body: Records["ResendVerification"];
    };
    result: undefined;
  };
  /** The page behind the link in the verification mail. */
  "GET /api/auth/verify": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Everything to show at launch, as of `seq`. `tz` becomes the user's time zone. */
  "POST /api/bootstrap/get": {
    input: {
      query?: {
        tz?: string | null | undefined;
      } | undefined;
    };
    result: Records["Bootstrap"];
  };
  /** Everything to show at launch, as of `seq`. `tz` becomes the user's time zone. */
  "GET /api/bootstrap/get": {
    input: {
      query?: {
        tz?: string | null | undefined;
      } | undefined;
    };
    result: Records["Bootstrap"];
  };
  /** A user's meetups as iCalendar, at the address that `calendar:getLink` gave. */
  "GET /api/calendar/meetups.ics": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** The token that a browser sends as `X-XSRF-TOKEN` with everything but a GET. */
  "GET /api/csrf": {
    input: Record<never, never>;
    result: Records["CsrfToken"];
  };
  /** Import a CSV export of another training app, or of Spotter: all that is new, or nothing. Multipart: `file`, `tz`, and optionally `weightUnit` (kg, lb), `distanceUnit` (km, mi), `dateOrder` (dmy, mdy), `decimalMark` (point, comma), `encoding` and `dryRun`. */
  "POST /api/import": {
    input: {
      body: FormData;
    };
    result: Records["ImportResult"];
  };
  /** The page behind the link in an invitation. Opening it accepts nothing. */
  "GET /api/invitations/open": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Where that page sends its form. Someone without an account gives a username and password. */
  "POST /api/invitations/open": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
      body?: Records["NoFields"] | undefined;
    };
    result: Blob;
  };
  /** The page behind a mail's unsubscribe link. It changes nothing: scanners open links too. */
  "GET /api/mail/unsubscribe": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Switch that kind of mail off: from the page's button, or a mail program's (RFC 8058). */
  "POST /api/mail/unsubscribe": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Sign in or up with Apple's ID token. With `missingFields`, the login is provisional. */
  "POST /api/oauth/apple": {
    input: {
      body: Records["AppleToken"];
    };
    result: Records["Tokens"];
  };
  /** Add Apple to the caller's ways of signing in, whatever its address. */
  "POST /api/oauth/apple/link": {
    input: {
      body: Records["LinkApple"];
    };
    result: Records["Account"];
  };
  /** Sign in or up with Google's ID token. With `missingFields`, the login is provisional. */
  "POST /api/oauth/google": {
    input: {
      body: Records["GoogleToken"];
    };
    result: Records["Tokens"];
  };
  /** Add Google to the caller's ways of signing in, whatever its address. */
  "POST /api/oauth/google/link": {
    input: {
      body: Records["LinkGoogle"];
    };
    result: Records["Account"];
  };
  /** Trade a provisional login for a full one, once `updateself` has the missing fields. */
  "POST /api/oauth/proceedauth": {
    input: Record<never, never>;
    result: Records["Tokens"];
  };
  /** Remove Google or Apple, unless it is the caller's only way of signing in. */
  "DELETE /api/oauth/{provider}/link": {
    input: {
      path: {
        provider: "apple" | "google";
      };
    };
    result: Records["Account"];
  };
  /** What stands in for a card's photo, or for the logo of an inbox message's sender. */
  "GET /api/pictures/defaults/{name}": {
    input: {
      path: {
        name: "person.png" | "sender.png";
      };
    };
    result: Blob;
  };
  /** A picture or its thumbnail. It needs no login, since an image view cannot send one. */
  "GET /api/pictures/{name}": {
    input: {
      path: {
        name: string;
      };
    };
    result: Blob;
  };
  /** A tenant's name and branding, for an app's sign-up screen. */
  "GET /api/tenants/{subdomain}/branding": {
    input: {
      path: {
        subdomain: string;
      };
    };
    result: Records["Storefront"];
  };
  /** A tenant's training data as a ZIP file, for its administrators. */
  "GET /api/tenants/{subdomain}/export": {
    input: {
      path: {
        subdomain: string;
      };
    };
    result: Blob;
  };
  /** The page behind the link that confirms a new address. */
  "PUT /api/users/changeemail": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** The page behind the link that confirms a new address. */
  "GET /api/users/changeemail": {
    input: {
      query?: {
        token?: string | undefined;
      } | undefined;
    };
    result: Blob;
  };
  /** Create an account, and mail a link that verifies its address. `signIn` is also a login. */
  "POST /api/users/create": {
    input: {
      body: Records["SignUp"];
    };
    result: Records["Created"];
  };
  /** Remove the caller's photo. With `path`, only if that is the current one. */
  "DELETE /api/users/deleteprofilepic": {
    input: {
      body?: Records["PhotoPath"] | undefined;
    };
    result: undefined;
  };
  /** Delete the account: its logins end, others stop seeing it, and in 30 days it is erased. */
  "DELETE /api/users/deleteself": {
    input: Record<never, never>;
    result: Records["Deleted"];
  };
  /** Everything about the caller as a ZIP file: JSON, pictures, and workouts as CSV. */
  "GET /api/users/export": {
    input: Record<never, never>;
    result: Blob;
  };
  /** The same file, for someone who cannot sign in: banned, deactivated or deleted. */
  "POST /api/users/export": {
    input: {
      body: Records["SignIn"];
    };
    result: Blob;
  };
  /** The caller's account. */
  "GET /api/users/get": {
    input: Record<never, never>;
    result: Records["Account"];
  };
  /** The caller's photo, or 204 if there is none. */
  "GET /api/users/getprofilepic": {
    input: Record<never, never>;
    result: Records["Photo"] | undefined;
  };
  /** The caller's account. */
  "GET /api/users/me": {
    input: Record<never, never>;
    result: Records["Account"];
  };
  /** Register this device's Expo push token until its login ends. Null removes it. Pushes of a topic that came after `match`, `message`, `reminder` and `workout` reach this device only if `topics` names it. */
  "PUT /api/users/pushtoken": {
    input: {
      body: Records["PushToken"];
    };
    result: undefined;
  };
  /** Undo the deletion of an account that is not erased yet. Sign in afterwards. */
  "POST /api/users/restoreself": {
    input: {
      body: Records["SignIn"];
    };
    result: Records["Restored"];
  };
  /** Upload a JPEG, PNG, WebP or HEIC as the multipart field `file`, or send JSON `{photoUrl}`. */
  "PUT /api/users/setprofilepic": {
    input: {
      body: FormData | Records["PhotoLink"];
    };
    result: Records["PhotoSaved"];
  };
  /** Change the account. A new password or address needs `currentPassword`, if there is one. */
  "PUT /api/users/updateself": {
    input: {
      body?: Records["UpdateSelf"] | undefined;
    };
    result: Records["Updated"];
  };
  /** Someone in the caller's tenant, by the nine-character id that they shared. */
  "GET /api/users/{publicId}": {
    input: {
      path: {
        publicId: string;
      };
    };
    result: Records["PublicProfile"];
  };
  /** A ticket for one connection to any node, within 60 seconds. */
  "POST /api/ws/generateticket": {
    input: Record<never, never>;
    result: Records["Ticket"];
  };
}

export const KINDS = {
  "aerobics:create": "write",
  "aerobics:delete": "write",
  "aerobics:get": "read",
  "aerobics:list": "read",
  "aerobics:update": "write",
  "analytics:get": "read",
  "attachment:getUrl": "read",
  "audit:list": "read",
  "calendar:getLink": "read",
  "calendar:revokeLink": "write",
  "challenge:create": "write",
  "challenge:delete": "write",
  "challenge:get": "read",
  "challenge:join": "write",
  "challenge:leave": "write",
  "challenge:list": "read",
  "challenge:report": "write",
  "challenge:update": "write",
  "chat:copyShared": "write",
  "chat:delete": "write",
  "chat:edit": "write",
  "chat:get": "read",
  "chat:getShared": "read",
  "chat:history": "read",
  "chat:list": "read",
  "chat:mute": "write",
  "chat:react": "write",
  "chat:read": "write",
  "chat:reopen": "write",
  "chat:report": "write",
  "chat:search": "read",
  "chat:send": "write",
  "chat:typing": "read",
  "coaching:accept": "write",
  "coaching:assign": "write",
  "coaching:end": "write",
  "coaching:listAthletes": "read",
  "coaching:listCoaches": "read",
  "coaching:listOffers": "read",
  "coaching:offer": "write",
  "deck:get": "read",
  "deck:swipe": "write",
  "deck:undo": "write",
  "exercise:create": "write",
  "exercise:delete": "write",
  "exercise:get": "read",
  "exercise:history": "read",
  "exercise:list": "read",
  "exercise:merge": "write",
  "exercise:recognise": "read",
  "exercise:search": "read",
  "exercise:update": "write",
  "group:create": "write",
  "group:delete": "write",
  "group:discover": "read",
  "group:get": "read",
  "group:invite": "write",
  "group:join": "write",
  "group:leave": "write",
  "group:list": "read",
  "group:listInvitations": "read",
  "group:listMembers": "read",
  "group:remove": "write",
  "group:report": "write",
  "group:review": "read",
  "group:setRole": "write",
  "group:update": "write",
  "gym:checkIn": "write",
  "gym:checkOut": "write",
  "gym:claimSpot": "write",
  "gym:delete": "write",
  "gym:get": "read",
  "gym:getCheckIn": "read",
  "gym:list": "read",
  "gym:nearby": "read",
  "gym:requestSpot": "write",
  "gym:save": "write",
  "gym:setVisible": "write",
  "gym:withdrawSpot": "write",
  "habit:get": "read",
  "habit:set": "write",
  "import:list": "read",
  "import:undo": "write",
  "inbox:delete": "write",
  "inbox:list": "read",
  "inbox:read": "write",
  "inbox:readAll": "write",
  "invitation:accept": "write",
  "invitation:create": "write",
  "invitation:decline": "write",
  "invitation:list": "read",
  "invitation:listReceived": "read",
  "invitation:revoke": "write",
  "load:get": "read",
  "location:delete": "write",
  "location:get": "read",
  "location:set": "write",
  "match:list": "read",
  "meal:create": "write",
  "meal:delete": "write",
  "meal:get": "read",
  "meal:list": "read",
  "meal:totals": "read",
  "meal:update": "write",
  "measurement:delete": "write",
  "measurement:list": "read",
  "measurement:save": "write",
  "measurement:share": "write",
  "meetup:cancel": "write",
  "meetup:create": "write",
  "meetup:get": "read",
  "meetup:invite": "write",
  "meetup:join": "write",
  "meetup:leave": "write",
  "meetup:list": "read",
  "meetup:nearby": "read",
  "meetup:remove": "write",
  "meetup:report": "write",
  "meetup:update": "write",
  "member:deactivate": "write",
  "member:list": "read",
  "member:reactivate": "write",
  "member:setRole": "write",
  "moderation:ban": "write",
  "moderation:listBans": "read",
  "moderation:listReports": "read",
  "moderation:remove": "write",
  "moderation:resolve": "write",
  "moderation:unban": "write",
  "notifications:get": "read",
  "notifications:set": "write",
  "onboarding:complete": "write",
  "onboarding:get": "read",
  "onboarding:reset": "write",
  "organisation:list": "read",
  "organisation:save": "write",
  "party:get": "read",
  "party:invite": "write",
  "party:join": "write",
  "party:leave": "write",
  "party:list": "read",
  "party:remove": "write",
  "party:rest": "write",
  "party:skip": "write",
  "party:start": "write",
  "place:search": "read",
  "plan:delete": "write",
  "plan:get": "read",
  "plan:save": "write",
  "plates:get": "read",
  "plates:set": "write",
  "preferences:delete": "write",
  "preferences:get": "read",
  "preferences:set": "write",
  "presence:get": "read",
  "presence:getVisible": "read",
  "presence:setVisible": "write",
  "profile:get": "read",
  "profile:update": "write",
  "program:assign": "write",
  "program:delete": "write",
  "program:get": "read",
  "program:list": "read",
  "program:listAssignments": "read",
  "program:save": "write",
  "program:unassign": "write",
  "pulse:getSharing": "read",
  "pulse:setSharing": "write",
  "record:list": "read",
  "reminder:send": "write",
  "report:get": "read",
  "room:join": "socket",
  "room:leave": "socket",
  "set:delete": "write",
  "set:update": "write",
  "template:delete": "write",
  "template:get": "read",
  "template:list": "read",
  "template:save": "write",
  "tenant:create": "write",
  "tenant:get": "read",
  "tenant:list": "read",
  "tenant:update": "write",
  "terms:accept": "write",
  "terms:get": "read",
  "terms:set": "write",
  "tracking:get": "read",
  "user:block": "write",
  "user:listBlocks": "read",
  "user:report": "write",
  "user:unblock": "write",
  "user:unmatch": "write",
  "volume:get": "read",
  "words:get": "read",
  "words:set": "write",
  "workout:cheer": "write",
  "workout:delete": "write",
  "workout:discard": "write",
  "workout:finish": "write",
  "workout:get": "read",
  "workout:list": "read",
  "workout:listLive": "read",
  "workout:log": "write",
  "workout:preview": "read",
  "workout:previous": "read",
  "workout:pulse": "read",
  "workout:rest": "write",
  "workout:save": "write",
  "workout:setTarget": "write",
  "workout:start": "write",
  "workout:update": "write"
} as const;

export const ACCESS = {
  "POST /api/account/delete": "open",
  "GET /api/account/delete": "open",
  "POST /api/account/export": "open",
  "GET /api/account/export": "open",
  "POST /api/account/restore": "open",
  "GET /api/account/restore": "open",
  "POST /api/attachments": "login",
  "GET /api/attachments/{name}": "open",
  "PUT /api/auth/changeemailverify": "open",
  "GET /api/auth/checkuserverify": "open",
  "POST /api/auth/code/resend": "open",
  "POST /api/auth/code/start": "open",
  "POST /api/auth/code/verify": "signIn",
  "POST /api/auth/forgotpassemail": "open",
  "POST /api/auth/login": "signIn",
  "GET /api/auth/logins": "login",
  "DELETE /api/auth/logins": "login",
  "DELETE /api/auth/logins/{loginId}": "login",
  "POST /api/auth/logout": "open",
  "POST /api/auth/refresh": "open",
  "PUT /api/auth/resetpassword": "open",
  "GET /api/auth/resetpassword": "open",
  "POST /api/auth/resetpassword": "open",
  "POST /api/auth/sendverificationemail": "open",
  "GET /api/auth/verify": "open",
  "POST /api/bootstrap/get": "login",
  "GET /api/bootstrap/get": "login",
  "GET /api/calendar/meetups.ics": "open",
  "GET /api/csrf": "open",
  "POST /api/import": "login",
  "GET /api/invitations/open": "open",
  "POST /api/invitations/open": "open",
  "GET /api/mail/unsubscribe": "open",
  "POST /api/mail/unsubscribe": "open",
  "POST /api/oauth/apple": "signIn",
  "POST /api/oauth/apple/link": "login",
  "POST /api/oauth/google": "signIn",
  "POST /api/oauth/google/link": "login",
  "POST /api/oauth/proceedauth": "login",
  "DELETE /api/oauth/{provider}/link": "login",
  "GET /api/pictures/defaults/{name}": "open",
  "GET /api/pictures/{name}": "open",
  "GET /api/tenants/{subdomain}/branding": "open",
  "GET /api/tenants/{subdomain}/export": "login",
  "PUT /api/users/changeemail": "open",
  "GET /api/users/changeemail": "open",
  "POST /api/users/create": "open",
  "DELETE /api/users/deleteprofilepic": "login",
  "DELETE /api/users/deleteself": "login",
  "GET /api/users/export": "login",
  "POST /api/users/export": "open",
  "GET /api/users/get": "login",
  "GET /api/users/getprofilepic": "login",
  "GET /api/users/me": "login",
  "PUT /api/users/pushtoken": "login",
  "POST /api/users/restoreself": "open",
  "PUT /api/users/setprofilepic": "login",
  "PUT /api/users/updateself": "login",
  "GET /api/users/{publicId}": "login",
  "POST /api/ws/generateticket": "login"
} as const;

export interface Records {
  AboutAthlete: {
    userId?: string | null | undefined;
    tz?: string | null | undefined;
  };
  AboutChallenge: {
    challengeId: string;
    clientId?: string | null | undefined;
  };
  AboutDates: {
    meetupId: string;
    following?: boolean | undefined;
    clientId?: string | null | undefined;
  };
  AboutGroup: {
    groupId: string;
    clientId?: string | null | undefined;
  };
  AboutInvitation: {
    invitationId: string;
    clientId?: string | null | undefined;
  };
  AboutMeetup: {
    meetupId: string;
    clientId?: string | null | undefined;
  };
  AboutParty: {
    partyId: string;
    clientId?: string | null | undefined;
  };
  /** By default, the 13 weeks up to `to` or today. */
  AboutRange: {
    from?: string | null | undefined;
    to?: string | null | undefined;
    userId?: string | null | undefined;
    tz?: string | null | undefined;
    weekStartsOn?: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null | undefined;
  };
  AboutSpot: {
    requestId: string;
    clientId?: string | null | undefined;
  };
  AboutUser: {
    userId: string;
    clientId?: string | null | undefined;
  };
  Accept: {
    invitationId: string;
    confirmMove?: boolean | undefined;
    clientId?: string | null | undefined;
  };
  AcceptCoach: {
    coachId: string;
    clientId?: string | null | undefined;
  };
  AcceptTerms: {
    version: number;
    clientId?: string | null | undefined;
  };
  Acceptance: {
    version: number;
  };
  ActivePlan: {
    plan: Records["Plan"] | null;
  };
  Aerobics: {
    daily: Record<string, Array<Records["AerobicsRecord"]>>;
    weekly: Record<string, Records["AerobicsWeek"]>;
  };
  AerobicsPage: {
    records: Array<Records["AerobicsRecord"]>;
    next: string | null;
  };
  AerobicsRecord: {
    type: string;
    durationS: number;
    distanceM: number | null;
    calories: number | null;
    notes: string | null;
    performedAt: string;
    id: string;
    tz: string;
    localDate: string;
  };
  AerobicsWeek: {
    records: Array<Records["AerobicsRecord"]>;
    totalDurationS: number;
    totalDistanceM: number;
  };
  /** Of all history. */
  Analysis: {
    uniqueDays: number;
    lastWorkoutDate: string | null;
    mostFrequentSplit: Records["SplitDays"] | null;
    splitDays: Array<Records["SplitDays"]>;
    records: Array<Records["PersonalRecord"]>;
    heaviest: Records["PersonalRecord"] | null;
  };
  Analytics: {
    oneRepMax: Array<Records["OneRepMax"]>;
    goals: Array<Records["Goal"]>;
  };
  AssignCoach: {
    coachId: string;
    athleteId: string;
    clientId?: string | null | undefined;
  };
  AssignProgram: {
    programId: string;
    userId?: string | null | undefined;
    startDate?: string | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  AssignedDay: {
    assignmentId: string;
    week: number;
    day: number;
  };
  Assignment: {
    id: string;
    programId: string;
    name: string;
    userId: string;
    assignedBy: string;
    startDate: string;
    endDate: string;
    createdAt: string;
    days: Array<Records["ScheduledDay"]>;
  };
  Assignments: {
    assignments: Array<Records["Assignment"]>;
    next: string | null;
  };
  Attachment: {
    id: string;
    width: number;
    height: number;
    bytes: number;
  };
  Attendee: {
    userId: string;
    name: string | null;
    photo: string | null;
    turn: number;
  };
  AuditEntry: {
    id: string;
    tenantId: string | null;
    actorId: string | null;
    actorRole: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin" | null;
    action: string;
    targetId: string | null;
    details: Record<string, unknown>;
    createdAt: string;
  };
  AuditLog: {
    entries: Array<Records["AuditEntry"]>;
    next: string | null;
  };
  Ban: {
    userId: string;
    tenantId: string;
    username: string;
    note: string | null;
    bannedBy: string | null;
    createdAt: string;
  };
  BanUser: {
    userId: string;
    note?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Bans: {
    bans: Array<Records["Ban"]>;
    next: string | null;
  };
  /** In the unit of the party's bar, and the heaviest first. */
  BarChange: {
    unit: "kg" | "lb";
    plates: Array<Records["Plates"]>;
    remove: Array<Records["Plates"]>;
    add: Array<Records["Plates"]>;
  };
  BeatenRecord: {
    metric: "distance" | "duration" | "one_rep_max" | "reps" | "weight";
    value: number;
    previous: number | null;
    assisted?: boolean | undefined;
    withBodyWeight?: boolean | undefined;
  };
  Block: {
    userId: string;
    name: string | null;
    blockedAt: string;
  };
  Blocks: {
    blocks: Array<Records["Block"]>;
    next: string | null;
  };
  Board: {
    athletes: Array<Records["BoardEntry"]>;
  };
  BoardEntry: {
    userId: string;
    name: string | null;
    workout: Records["BoardWorkout"] | null;
  };
  BoardSet: {
    exerciseId: string;
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
  };
  BoardWorkout: {
    id: string;
    name: string | null;
    startedAt: string;
    setCount: number;
    lastSet: Records["LastSet"] | null;
    restEndsAt: string | null;
    next: Records["BoardSet"] | null;
  };
  Branding: {
    primaryColor?: string | null | undefined;
    logoUrl?: string | null | undefined;
  };
  CalendarLink: {
    url: string;
  };
  Card: {
    id: string;
    targetId: string;
    name: string | null;
    age: number | null;
    skillLevel: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    distanceKm: number;
    photo: string | null;
    bio: string | null;
    placeholderPhoto: string | null;
  };
  Challenge: {
    id: string;
    room: string;
    name: string;
    metric: "distance" | "duration" | "sets" | "volume" | "workouts";
    from: string;
    to: string;
    groupId: string | null;
    createdBy: string | null;
    createdAt: string;
    freezesAt: string;
    frozen: boolean;
  };
  ChallengePage: {
    challenge: Records["Challenge"];
    standings: Array<Records["ChallengePlace"]>;
    me: Records["ChallengePlace"] | null;
    memberCount: number;
    people: Array<Records["ChallengePerson"]>;
    next: string | null;
  };
  ChallengePerson: {
    userId: string;
    name: string | null;
  };
  ChallengePlace: {
    userId: string;
    value: number;
    rank: number;
  };
  ChallengeRef: {
    id: string;
    room: string;
  };
  ChallengeState: {
    challenge: Records["Challenge"];
    standings: Array<Records["ChallengePlace"]>;
    me: Records["ChallengePlace"] | null;
    memberCount: number;
  };
  Challenges: {
    challenges: Array<Records["ListedChallenge"]>;
    next: string | null;
  };
  ChangeTarget: {
    workoutId: string;
    exerciseId: string;
    targets: Array<Records["SetTarget"]>;
    position?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  CheckIn: {
    gymId: string;
    room: string;
    visible: boolean;
    checkedInAt: string;
    expiresAt: string;
  };
  CheckInAt: {
    gymId: string;
    lat: number;
    lon: number;
    accuracy?: number | undefined;
    visible?: boolean | null | undefined;
    clientId?: string | null | undefined;
  };
  Cheer: {
    id: string;
    workoutId: string;
    userId: string;
    name: string;
    text: string;
    sentAt: string;
  };
  ChooseInboxMessage: {
    messageId: string;
    clientId?: string | null | undefined;
  };
  CoachEntry: {
    coach: Records["Someone"];
    since: string;
    conversationId: string | null;
    measurementsShared: boolean;
  };
  Coaches: {
    coaches: Array<Records["CoachEntry"]>;
  };
  Coaching: {
    coach: Records["Someone"];
    athlete: Records["Someone"];
    conversationId: string;
  };
  CompleteStep: {
    step: "about" | "age" | "gender" | "location" | "name" | "photo" | "preferences" | "skill";
    clientId?: string | null | undefined;
  };
  /** Something that is neither a message nor a profile. `kind` is `group`, for example. */
  Content: {
    kind: string;
    id: string;
    text: string;
  };
  ConversationSummary: {
    id: string;
    matchId: string | null;
    partner: Records["Person"];
    status: "active" | "archived" | "expired";
    expiresAt: string | null;
    activeAt: string;
    lastMessageSnippet: string | null;
    lastNumber: number;
    readNumber: number;
    partnerReadNumber: number;
    unreadCount: number;
    muted: boolean;
    mutedUntil: string | null;
  };
  Conversations: {
    conversations: Array<Records["ConversationSummary"]>;
    next: string | null;
  };
  CopyShared: {
    conversationId: string;
    number: number;
    name?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateAerobics: {
    /** one line of text that is not blank */
    type: string;
    durationS: number;
    aerobicsId?: string | null | undefined;
    distanceM?: number | null | undefined;
    calories?: number | null | undefined;
    notes?: string | null | undefined;
    performedAt?: string | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateChallenge: {
    /** one line of text that is not blank */
    name: string;
    metric: "distance" | "duration" | "sets" | "volume" | "workouts";
    from: string;
    to: string;
    groupId?: string | null | undefined;
    challengeId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateExercise: {
    /** one line of text that is not blank */
    name: string;
    measure?: "assisted" | "bodyweight" | "distance" | "time" | "weight_reps" | undefined;
    muscles?: Array<"abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back"> | undefined;
    equipment?: "band" | "barbell" | "cable" | "dumbbell" | "ez_bar" | "kettlebell" | "machine" | "none" | "other" | "smith_machine" | "trap_bar" | undefined;
    aliases?: Array<string> | undefined;
    exerciseId?: string | null | undefined;
    description?: string | null | undefined;
    instructions?: string | null | undefined;
    videoUrl?: string | null | undefined;
    thumbnailUrl?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateGroup: {
    /** one line of text that is not blank */
    name: string;
    description?: string | null | undefined;
    open?: boolean | undefined;
    sharesHistory?: boolean | undefined;
    groupId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateMeal: {
    items: Array<Records["NewItem"]>;
    mealId?: string | null | undefined;
    name?: string | null | undefined;
    kind?: "breakfast" | "dinner" | "lunch" | "snack" | null | undefined;
    notes?: string | null | undefined;
    visibility?: "partners" | "private" | "tenant" | undefined;
    eatenAt?: string | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateMeetup: {
    /** one line of text that is not blank */
    title: string;
    /** a lower-case word such as gym */
    activity: string;
    startsAt: string;
    durationS: number;
    capacity: number;
    visibility: "invited" | "partners" | "tenant";
    meetupId?: string | null | undefined;
    description?: string | null | undefined;
    directions?: string | null | undefined;
    level?: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null | undefined;
    tz?: string | null | undefined;
    gymId?: string | null | undefined;
    lat?: number | null | undefined;
    lon?: number | null | undefined;
    groupId?: string | null | undefined;
    repeat?: Records["Repeat"] | null | undefined;
    clientId?: string | null | undefined;
  };
  CreateTenant: {
    /** 1 to 63 lower-case letters, digits and inner hyphens */
    subdomain: string;
    /** one line of text that is not blank */
    name: string;
    clientId?: string | null | undefined;
    branding?: Records["Branding"] | null | undefined;
    settings?: Record<string, string | boolean | number | null> | null | undefined;
    invitationOnly?: boolean | null | undefined;
    organisationId?: string | null | undefined;
  };
  CurrentTerms: {
    terms: Records["Terms"] | null;
  };
  DayDraft: {
    week: number;
    day: number;
    templateId: string;
  };
  DayOfProgram: {
    assignmentId: string;
    week: number;
    day: number;
  };
  DayTotals: {
    date: string;
    mealCount: number;
    calories: number;
    proteinG: number;
    carbsG: number;
    fatG: number;
  };
  Deck: {
    deckToken: string;
    ttlMs: number;
    cards: Array<Records["Card"]>;
    reason: "nobody_in_range" | "profile_incomplete" | null;
    missing: Array<"about" | "age" | "gender" | "location" | "name" | "photo" | "preferences" | "skill">;
  };
  DeleteAerobics: {
    aerobicsId: string;
    clientId?: string | null | undefined;
  };
  DeleteExercise: {
    exerciseId: string;
    clientId?: string | null | undefined;
  };
  DeleteGym: {
    gymId: string;
    clientId?: string | null | undefined;
  };
  DeleteMeal: {
    mealId: string;
    clientId?: string | null | undefined;
  };
  DeleteMeasurement: {
    measurementId: string;
    clientId?: string | null | undefined;
  };
  DeleteProgram: {
    programId: string;
    clientId?: string | null | undefined;
  };
  DeleteSet: {
    workoutId: string;
    setId: string;
    clientId?: string | null | undefined;
  };
  DeleteTemplate: {
    templateId: string;
    clientId?: string | null | undefined;
  };
  DeleteWorkout: {
    workoutId: string;
    clientId?: string | null | undefined;
  };
  Deletion: {
    conversationId: string;
    messageId: string;
    number: number;
    senderId: string;
  };
  Discover: {
    query?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  EditMessage: {
    conversationId: string;
    number?: number | null | undefined;
    messageId?: string | null | undefined;
    clientId?: string | null | undefined;
    /** text that is not blank */
    body: string;
    mentions?: Array<string> | null | undefined;
  };
  Empty: Record<never, never>;
  EndCoaching: {
    coachId?: string | null | undefined;
    athleteId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Entry: {
    exerciseId: string;
    workoutId: string;
    startedAt: string;
    localDate: string;
    sets: Array<Records["TrackedSet"]>;
    name: string;
    muscles: Array<string>;
    splitId: string | null;
    splitName: string | null;
    plannedSets: Array<number> | null;
  };
  /** A refusal as it travels, on both transports. */
  Error: {
    code: "conflict" | "expired" | "forbidden" | "internal" | "invalid" | "not_found" | "rate_limited" | "too_large" | "unauthenticated" | "unavailable" | "upgrade_required";
    message: string;
    retryable: boolean;
    field?: string | null | undefined;
    retryAfterMs?: number | null | undefined;
  };
  /** The reported person's profile and the two people's messages, as they were then. */
  Evidence: {
    username: string;
    name: string | null;
    bio: string | null;
    photo: string | null;
    messages: Array<Records["Message"]>;
    groupId?: string | null | undefined;
    content?: Records["Content"] | null | undefined;
  };
  Exercise: {
    id: string;
    name: string;
    muscles: Array<"abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back">;
    equipment: "band" | "barbell" | "cable" | "dumbbell" | "ez_bar" | "kettlebell" | "machine" | "none" | "other" | "smith_machine" | "trap_bar";
    measure: "assisted" | "bodyweight" | "distance" | "time" | "weight_reps";
    aliases: Array<string>;
    ownerId: string | null;
    deleted: boolean;
    description: string | null;
    instructions: string | null;
    videoUrl: string | null;
    thumbnailUrl: string | null;
    requires: Array<string>;
  };
  ExercisePage: {
    exercises: Array<Records["Exercise"]>;
    next: string | null;
  };
  ExerciseTarget: {
    exerciseId: string;
    sets?: Array<number> | null | undefined;
    restS?: number | null | undefined;
    supersetGroup?: number | null | undefined;
    notes?: string | null | undefined;
    targets?: Array<Records["SetTarget"]> | null | undefined;
    progression?: Records["ProgressionDraft"] | null | undefined;
    suggested?: Array<Records["SuggestedSet"]> | null | undefined;
    reason?: "after_break" | "at_limit" | "back_off" | "increase" | "last_time" | "more_reps" | "no_history" | "percent_of_max" | "repeat" | "target" | null | undefined;
  };
  Exercises: {
    exercises: Array<Records["Exercise"]>;
  };
  FencePolygon: {
    type: "Polygon";
    coordinates: Array<Array<Array<number>>>;
    bbox?: Array<number> | null | undefined;
  };
  FindGyms: {
    lat?: number | null | undefined;
    lon?: number | null | undefined;
    maxDistanceKm?: number | undefined;
    limit?: number | undefined;
  };
  FindMeetups: {
    lat?: number | null | undefined;
    lon?: number | null | undefined;
    maxDistanceKm?: number | undefined;
    activity?: string | null | undefined;
    level?: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
    withFreePlace?: boolean | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  FinishWorkout: {
    workoutId: string;
    finishedAt?: string | null | undefined;
    notes?: string | null | undefined;
    trainingLoad?: number | null | undefined;
    perceivedExertion?: number | null | undefined;
    heartRate?: Records["HeartRateSummary"] | null | undefined;
    clientId?: string | null | undefined;
  };
  Floor: {
    members: Array<Records["FloorMember"]>;
    spotRequests: Array<Records["SpotRequest"]>;
  };
  FloorMember: {
    userId: string;
    name: string | null;
    photo: string | null;
    skillLevel: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    checkedInAt: string;
    workout: Records["FloorWorkout"] | null;
  };
  FloorWorkout: {
    id: string;
    room: string;
    name: string | null;
    startedAt: string;
  };
  Found: {
    messages: Array<Records["Message"]>;
    next: string | null;
  };
  Gender: "female" | "male" | "other" | "unknown";
  GetAerobics: {
    /** The default gives way to the athlete's choice in habit:set. */
    weekStartsOn?: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | undefined;
    userId?: string | null | undefined;
    tz?: string | null | undefined;
  };
  GetChallenge: {
    challengeId: string;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  GetConversation: {
    conversationId: string;
  };
  GetDeck: {
    size?: number | undefined;
  };
  GetExercise: {
    exerciseId: string;
    /** a language, such as es or pt-BR */
    language?: string | undefined;
  };
  GetGroup: {
    groupId: string;
  };
  GetGym: {
    gymId: string;
  };
  GetMeal: {
    mealId: string;
  };
  GetMeetup: {
    meetupId: string;
  };
  GetParty: {
    partyId: string;
  };
  GetPlates: {
    userId?: string | null | undefined;
  };
  GetPresence: {
    userIds: Array<string>;
  };
  GetPrevious: {
    exerciseIds: Array<string>;
    workoutId?: string | null | undefined;
    userId?: string | null | undefined;
  };
  GetProgram: {
    programId: string;
  };
  GetReport: {
    from?: string | null | undefined;
    to?: string | null | undefined;
    userId?: string | null | undefined;
    tz?: string | null | undefined;
    weekStartsOn?: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null | undefined;
    metric: "abdomen" | "body_fat" | "body_weight" | "calories" | "chest" | "distance" | "duration" | "exertion" | "hips" | "left_calf" | "left_forearm" | "left_thigh" | "left_upper_arm" | "load" | "max_weight" | "neck" | "one_rep_max" | "reps" | "right_calf" | "right_forearm" | "right_thigh" | "right_upper_arm" | "sets" | "shoulders" | "volume" | "waist" | "workouts";
    bucket?: "day" | "month" | "week" | "year" | undefined;
    exerciseId?: string | null | undefined;
    muscle?: "abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back" | null | undefined;
    source?: "aerobics" | "all" | "workouts" | undefined;
  };
  GetShared: {
    conversationId: string;
    number: number;
  };
  GetTemplate: {
    templateId: string;
  };
  GetTenant: {
    tenantId?: string | null | undefined;
  };
  GetTotals: {
    tz?: string | null | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
  };
  GetUrl: {
    attachmentId: string;
  };
  GetWorkout: {
    workoutId: string;
  };
  Goal: {
    splitId: string;
    splitName: string;
    exerciseId: string;
    name: string;
    planned: number;
    actual: number;
    plannedThen: number | null;
    adherencePct: number | null;
  };
  Group: {
    id: string;
    room: string;
    name: string;
    description: string | null;
    open: boolean;
    sharesHistory: boolean;
    hosted: boolean;
    memberCount: number;
    createdAt: string;
  };
  GroupInvitation: {
    group: Records["Group"];
    invitedBy: string;
    invitedAt: string;
  };
  GroupInvitations: {
    invitations: Array<Records["GroupInvitation"]>;
    next: string | null;
  };
  GroupMembers: {
    members: Array<Records["GroupPerson"]>;
    next: string | null;
  };
  GroupPerson: {
    userId: string;
    role: "member" | "moderator" | "owner" | null;
    joinedAt: string;
    name: string | null;
    photo: string | null;
  };
  GroupState: {
    group: Records["Group"];
    members: Array<Records["ReadingRosterEntry"]>;
    receipts: Array<Records["Receipt"]>;
    history: Records["MessagesHistory"];
  };
  /** What concerns messages is about those that the caller can see. */
  GroupSummary: {
    id: string;
    room: string;
    name: string;
    description: string | null;
    open: boolean;
    sharesHistory: boolean;
    hosted: boolean;
    memberCount: number;
    createdAt: string;
    role: "member" | "moderator" | "owner" | null;
    activeAt: string;
    lastMessageSnippet: string | null;
    lastNumber: number;
    readNumber: number;
    unreadCount: number;
    muted: boolean;
    mutedUntil: string | null;
  };
  /** One of a workout. Only its athlete and their coaches see what is suggested. */
  GuidedExercise: {
    exerciseId: string;
    sets: Array<number>;
    restS: number | null;
    supersetGroup: number | null;
    notes: string | null;
    targets: Array<Records["Target"]> | null;
    progression: Records["Progression"] | null;
    suggested: Array<Records["SuggestedSet"]>;
    reason: "after_break" | "at_limit" | "back_off" | "increase" | "last_time" | "more_reps" | "no_history" | "percent_of_max" | "repeat" | "target" | null;
  };
  Gym: {
    id: string;
    room: string;
    name: string;
    address: string | null;
    lat: number;
    lon: number;
    createdAt: string;
    fence: Records["Polygon"];
  };
  GymPage: {
    gyms: Array<Records["GymSummary"]>;
    next: string | null;
  };
  GymSummary: {
    id: string;
    room: string;
    name: string;
    address: string | null;
    lat: number;
    lon: number;
    createdAt: string;
  };
  Habit: {
    weeklyGoal: number;
    weekStartsOn: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null;
    currentStreak: number;
    longestStreak: number;
    weeks: Array<Records["HabitWeek"]>;
  };
  HabitChoices: {
    weeklyGoal: number;
    weekStartsOn: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null;
  };
  HabitWeek: {
    weekStart: string;
    daysTrained: number;
    goal: number;
    met: boolean;
  };
  HeartRate: {
    meanBpm: number | null;
    maxBpm: number | null;
    zonesS: Array<number> | null;
  };
  HeartRateSummary: {
    meanBpm?: number | null | undefined;
    maxBpm?: number | null | undefined;
    zonesS?: Array<number> | null | undefined;
  };
  /** The counts are of what it added, whatever has become of that. */
  Import: {
    id: string;
    source: "fitbod" | "fitnotes" | "hevy" | "jefit" | "liftosaur" | "spotter" | "strong" | "stronglifts";
    importedAt: string;
    workouts: number;
    sets: number;
    firstStartedAt: string | null;
    status: "imported" | "undoing" | "undone";
  };
  Imports: {
    imports: Array<Records["Import"]>;
    next: string | null;
  };
  Inbox: {
    messages: Array<Records["InboxMessage"]>;
    unreadCount: number;
    next: string | null;
  };
  InboxChange: {
    messageId: string | null;
    unreadCount: number;
  };
  InboxMessage: {
    id: string;
    subject: string;
    body: string;
    sentAt: string;
    isRead: boolean;
    sender?: Records["InboxSender"] | undefined;
  };
  InboxSender: {
    name: string;
    photo: string;
  };
  Invitation: {
    id: string;
    tenantId: string;
    email: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    invitedBy: string | null;
    createdAt: string;
    expiresAt: string;
  };
  Invitations: {
    invitations: Array<Records["Invitation"]>;
    next: string | null;
  };
  InviteToMeetup: {
    meetupId: string;
    following?: boolean | undefined;
    clientId?: string | null | undefined;
    userIds: Array<string>;
  };
  InviteToParty: {
    partyId: string;
    userIds: Array<string>;
    clientId?: string | null | undefined;
  };
  /** Without the address, since a result is remembered for longer than an invitation. */
  Invited: {
    id: string;
    expiresAt: string;
  };
  Invitees: {
    invited: Array<string>;
  };
  InvitingInvite: {
    email: string;
    role?: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin" | undefined;
    tenantId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  /** Calories and macros are those of the whole quantity. */
  Item: {
    name: string;
    quantity: number | null;
    unit: string | null;
    calories: number | null;
    proteinG: number | null;
    carbsG: number | null;
    fatG: number | null;
  };
  JoinParty: {
    partyId: string;
    clientId?: string | null | undefined;
    workoutId?: string | null | undefined;
    startedAt?: string | null | undefined;
    tz?: string | null | undefined;
  };
  JoinRoom: {
    /** KIND:UUID */
    room: string;
    since?: number | null | undefined;
  };
  Joined: {
    seq: number;
    state?: unknown | undefined;
  };
  JoiningAboutMember: {
    groupId: string;
    userId: string;
    clientId?: string | null | undefined;
  };
  JoiningInvite: {
    groupId: string;
    userIds: Array<string>;
    clientId?: string | null | undefined;
  };
  LastSet: {
    exerciseId: string;
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
    kind: "drop" | "failure" | "normal" | "warmup";
    completedAt: string;
    rpe?: number | null | undefined;
  };
  LeaveRoom: {
    /** KIND:UUID */
    room: string;
  };
  ListAerobics: {
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
  };
  ListAssignments: {
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListAthletes: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListAudit: {
    tenantId?: string | null | undefined;
    action?: string | null | undefined;
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListBans: {
    tenantId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListBlocks: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListChallenges: {
    groupId?: string | null | undefined;
    joined?: boolean | null | undefined;
    frozen?: boolean | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListConversations: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListExercises: {
    muscle?: "abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back" | null | undefined;
    equipment?: "band" | "barbell" | "cable" | "dumbbell" | "ez_bar" | "kettlebell" | "machine" | "none" | "other" | "smith_machine" | "trap_bar" | null | undefined;
    measure?: "assisted" | "bodyweight" | "distance" | "time" | "weight_reps" | null | undefined;
    personal?: boolean | null | undefined;
    available?: Array<string> | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
    /** a language, such as es or pt-BR */
    language?: string | undefined;
  };
  ListGroupMembers: {
    groupId: string;
    userIds?: Array<string> | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListGroups: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListGyms: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListImports: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListInbox: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListInvitations: {
    tenantId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListMatches: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListMeals: {
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
  };
  ListMeasurements: {
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
    kind?: "abdomen" | "body_fat" | "body_weight" | "chest" | "hips" | "left_calf" | "left_forearm" | "left_thigh" | "left_upper_arm" | "neck" | "right_calf" | "right_forearm" | "right_thigh" | "right_upper_arm" | "shoulders" | "waist" | null | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
  };
  ListMeetups: {
    past?: boolean | undefined;
    seriesId?: string | null | undefined;
    groupId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListMembers: {
    tenantId?: string | null | undefined;
    role?: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin" | null | undefined;
    status?: "active" | "banned" | "deactivated" | null | undefined;
    query?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListOffers: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListPage: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListParties: {
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListPrograms: {
    scope?: "system" | "user" | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListRecords: {
    userId?: string | null | undefined;
    exerciseId?: string | null | undefined;
  };
  ListReports: {
    tenantId?: string | null | undefined;
    status?: "actioned" | "dismissed" | "open" | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListTemplates: {
    scope?: "system" | "tenant" | "user" | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  ListWorkouts: {
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
    from?: string | null | undefined;
    to?: string | null | undefined;
  };
  ListedChallenge: {
    id: string;
    room: string;
    name: string;
    metric: "distance" | "duration" | "sets" | "volume" | "workouts";
    from: string;
    to: string;
    groupId: string | null;
    createdBy: string | null;
    createdAt: string;
    freezesAt: string;
    frozen: boolean;
    joined: boolean;
  };
  ListedParty: {
    id: string;
    room: string;
    hostId: string;
    groupId: string | null;
    meetupId: string | null;
    templateId: string | null;
    turns: boolean;
    startedAt: string;
    endedAt: string | null;
    workoutId: string | null;
  };
  LiveWorkout: {
    workout: Records["Workout"];
    athleteName: string;
  };
  LiveWorkouts: {
    workouts: Array<Records["LiveWorkout"]>;
  };
  LoadReport: {
    score: Records["WeekScore"] | null;
    weeks: Array<Records["WeekScore"]>;
  };
  Location: {
    lat: number;
    lon: number;
    accuracy: number | null;
    placeName: string | null;
    updatedAt: string;
    attribution: string | null;
  };
  LogSet: {
    exerciseId: string;
    setId?: string | null | undefined;
    kind?: "drop" | "failure" | "normal" | "warmup" | undefined;
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
    calories?: number | null | undefined;
    rpe?: number | null | undefined;
    notes?: string | null | undefined;
    supersetGroup?: number | null | undefined;
    completedAt?: string | null | undefined;
    rir?: number | null | undefined;
    workoutId: string;
    clientId?: string | null | undefined;
  };
  MailSwitches: {
    unreadDigest: boolean;
    matchDigest: boolean;
  };
  /** Move the caller's read position forward. It never moves back. */
  MarkRead: {
    conversationId: string;
    number: number;
    clientId?: string | null | undefined;
  };
  Match: {
    matchId: string;
    conversationId: string;
    partner: Records["Person"];
  };
  Matches: {
    matches: Array<Records["Partnership"]>;
    next: string | null;
  };
  Meal: {
    userId: string;
    name: string | null;
    kind: "breakfast" | "dinner" | "lunch" | "snack" | null;
    notes: string | null;
    visibility: "partners" | "private" | "tenant";
    items: Array<Records["Item"]>;
    eatenAt: string;
    calories: number;
    proteinG: number;
    carbsG: number;
    fatG: number;
    id: string;
    tz: string;
    localDate: string;
  };
  Meals: {
    meals: Array<Records["Meal"]>;
    next: string | null;
  };
  Measurement: {
    kind: "abdomen" | "body_fat" | "body_weight" | "chest" | "hips" | "left_calf" | "left_forearm" | "left_thigh" | "left_upper_arm" | "neck" | "right_calf" | "right_forearm" | "right_thigh" | "right_upper_arm" | "shoulders" | "waist";
    value: number;
    measuredAt: string;
    id: string;
    tz: string;
    localDate: string;
  };
  MeasurementSharing: {
    coachId: string;
    athleteId: string;
    shared: boolean;
  };
  Measurements: {
    measurements: Array<Records["Measurement"]>;
    next: string | null;
  };
  Meetup: {
    title: string;
    description: string | null;
    activity: string;
    level: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    visibility: "invited" | "partners" | "tenant";
    capacity: number;
    startsAt: string;
    durationS: number;
    tz: string;
    gymId: string | null;
    lat: number | null;
    lon: number | null;
    directions: string | null;
    id: string;
    room: string;
    hostId: string;
    hostName: string | null;
    seriesId: string | null;
    week: number;
    groupId: string | null;
    isCancelled: boolean;
    revision: number;
    revisedAt: string;
    goingCount: number;
    waitingCount: number;
    status: "going" | "invited" | "waiting" | null;
    conversationId: string | null;
  };
  MeetupPage: {
    meetups: Array<Records["Meetup"]>;
    next: string | null;
  };
  MeetupRoster: {
    goingCount: number;
    waitingCount: number;
    going: Array<Records["Attendee"]>;
  };
  MeetupWithPeople: {
    title: string;
    description: string | null;
    activity: string;
    level: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    visibility: "invited" | "partners" | "tenant";
    capacity: number;
    startsAt: string;
    durationS: number;
    tz: string;
    gymId: string | null;
    lat: number | null;
    lon: number | null;
    directions: string | null;
    id: string;
    room: string;
    hostId: string;
    hostName: string | null;
    seriesId: string | null;
    week: number;
    groupId: string | null;
    isCancelled: boolean;
    revision: number;
    revisedAt: string;
    goingCount: number;
    waitingCount: number;
    status: "going" | "invited" | "waiting" | null;
    conversationId: string | null;
    going: Array<Records["Attendee"]> | null;
    waiting: Array<Records["Attendee"]> | null;
    invited: Array<Records["Attendee"]> | null;
    placeInLine: number | null;
  };
  Members: {
    members: Array<Records["TenantsMembersMember"]>;
    next: string | null;
  };
  MembersAboutMember: {
    userId: string;
    clientId?: string | null | undefined;
  };
  MembersSetRole: {
    userId: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    clientId?: string | null | undefined;
  };
  Membership: {
    userId: string;
    tenantId: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
  };
  MergeExercises: {
    fromId: string;
    intoId: string;
    clientId?: string | null | undefined;
  };
  MergeResult: {
    fromId: string;
    intoId: string;
    sets: number;
  };
  Message: {
    id: string;
    conversationId: string;
    senderId: string;
    number: number;
    body: string;
    clientId: string;
    sentAt: string;
    replyTo?: number | null | undefined;
    mentions?: Array<string> | null | undefined;
    attachments?: Array<Records["Attachment"]> | null | undefined;
    shared?: Records["Shared"] | null | undefined;
    standIn?: boolean | null | undefined;
    editedAt?: string | null | undefined;
    reactions?: Array<Records["Reaction"]> | null | undefined;
  };
  MessagesGetHistory: {
    conversationId: string;
    before?: number | null | undefined;
    limit?: number | undefined;
  };
  MessagesHistory: {
    messages: Array<Records["Message"]>;
    hasMore: boolean;
    quoted?: Array<Records["Message"]> | null | undefined;
  };
  Mute: {
    conversationId: string;
    muted: boolean;
    until?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Muting: {
    conversationId: string;
    muted: boolean;
    mutedUntil: string | null;
  };
  /** Names a message by its `number` or by its id. */
  NameMessage: {
    conversationId: string;
    number?: number | null | undefined;
    messageId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  NearbyGym: {
    id: string;
    room: string;
    name: string;
    address: string | null;
    lat: number;
    lon: number;
    createdAt: string;
    distanceKm: number;
  };
  NearbyGyms: {
    gyms: Array<Records["NearbyGym"]>;
  };
  NearbyMeetup: {
    title: string;
    description: string | null;
    activity: string;
    level: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    visibility: "invited" | "partners" | "tenant";
    capacity: number;
    startsAt: string;
    durationS: number;
    tz: string;
    gymId: string | null;
    lat: number | null;
    lon: number | null;
    directions: string | null;
    id: string;
    room: string;
    hostId: string;
    hostName: string | null;
    seriesId: string | null;
    week: number;
    groupId: string | null;
    isCancelled: boolean;
    revision: number;
    revisedAt: string;
    goingCount: number;
    waitingCount: number;
    status: "going" | "invited" | "waiting" | null;
    conversationId: string | null;
    distanceKm: number;
  };
  NearbyMeetups: {
    meetups: Array<Records["NearbyMeetup"]>;
    next: string | null;
  };
  NewItem: {
    /** one line of text that is not blank */
    name: string;
    quantity?: number | null | undefined;
    unit?: string | null | undefined;
    calories?: number | null | undefined;
    proteinG?: number | null | undefined;
    carbsG?: number | null | undefined;
    fatG?: number | null | undefined;
  };
  /** A set, as workout:log and workout:save take it. */
  NewSet: {
    exerciseId: string;
    setId?: string | null | undefined;
    kind?: "drop" | "failure" | "normal" | "warmup" | undefined;
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
    calories?: number | null | undefined;
    rpe?: number | null | undefined;
    notes?: string | null | undefined;
    supersetGroup?: number | null | undefined;
    completedAt?: string | null | undefined;
    rir?: number | null | undefined;
  };
  Notifications: {
    push: Records["PushSwitches"];
    mail: Records["MailSwitches"];
    quietHours: Records["QuietHours"] | null;
    tz: string;
  };
  Offer: {
    coachId: string;
    athleteId: string;
    person: Records["Someone"];
    createdAt: string;
  };
  OfferCoaching: {
    athleteId?: string | null | undefined;
    username?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Offers: {
    offers: Array<Records["Offer"]>;
    next: string | null;
  };
  Onboarding: {
    steps: Record<string, boolean>;
    nextStep: "about" | "age" | "gender" | "location" | "name" | "photo" | "preferences" | "skill" | null;
    complete: boolean;
  };
  OneRepMax: {
    exerciseId: string;
    name: string;
    estimateKg: number;
    weightKg: number | null;
    weightLb: number | null;
    reps: number | null;
    localDate: string;
    bodyWeightKg: number | null;
  };
  Online: {
    online: Array<string>;
  };
  OpenGroups: {
    groups: Array<Records["Group"]>;
    next: string | null;
  };
  Organisation: {
    id: string;
    slug: string;
    name: string;
    createdAt: string;
  };
  Organisations: {
    organisations: Array<Records["Organisation"]>;
    next: string | null;
  };
  OwnCheckIn: {
    checkIn: Records["CheckIn"] | null;
  };
  OwnGroups: {
    groups: Array<Records["GroupSummary"]>;
    next: string | null;
  };
  OwnLocation: {
    location: Records["Location"] | null;
  };
  OwnPreferences: {
    preferences: Records["Preferences"] | null;
  };
  Pair: {
    coachId: string;
    athleteId: string;
  };
  Parties: {
    parties: Array<Records["ListedParty"]>;
    next: string | null;
  };
  PartiesMembersMember: {
    userId: string;
    name: string;
    workoutId: string;
    setCount: number;
    volumeKg: number;
    finishedAt: string | null;
    isAway: boolean;
  };
  PartnerGender: "any" | "female" | "male" | "other" | "unknown";
  Partnership: {
    matchId: string;
    conversationId: string | null;
    partner: Records["Person"];
    matchedAt: string;
  };
  Party: {
    id: string;
    room: string;
    hostId: string;
    groupId: string | null;
    meetupId: string | null;
    templateId: string | null;
    turns: boolean;
    startedAt: string;
    endedAt: string | null;
  };
  PartyDetails: {
    party: Records["Party"];
    members: Array<Records["PartiesMembersMember"]>;
    turn: Records["Turn"] | null;
    rest: Records["Rest"] | null;
    memberCount: number;
    summaries: Array<Records["Summary"]>;
  };
  PartyPlace: {
    id: string;
    room: string;
    workoutId: string;
  };
  PartyRest: {
    rest: Records["Rest"] | null;
  };
  PartyState: {
    party: Records["Party"];
    members: Array<Records["PartiesMembersMember"]>;
    turn: Records["Turn"] | null;
    rest: Records["Rest"] | null;
  };
  /** What an operation takes. Defaults stay out of the retry fingerprint, so fields can be added. Checks that types cannot express go in __post_init__, and raise a Refusal. */
  Payload: Record<never, never>;
  /** One exercise in one workout. */
  Performance: {
    exerciseId: string;
    workoutId: string;
    startedAt: string;
    localDate: string;
    sets: Array<Records["TrackedSet"]>;
  };
  /** Someone as other people see them. */
  Person: {
    id: string;
    name: string | null;
    age: number | null;
    skillLevel: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    photo: string | null;
    bio: string | null;
  };
  PersonalRecord: {
    exerciseId: string;
    name: string;
    metric: "distance" | "duration" | "one_rep_max" | "reps" | "weight";
    value: number;
    localDate: string;
    set: Records["Set"];
    assisted: boolean;
    bodyWeightKg: number | null;
  };
  Place: {
    name: string;
    lat: number;
    lon: number;
  };
  Places: {
    places: Array<Records["Place"]>;
    attribution: string;
  };
  Plan: {
    id: string;
    name: string | null;
    updatedAt: string;
    splits: Array<Records["Split"]>;
  };
  PlanEntry: {
    exerciseId: string;
    sets: Array<number>;
    restS: number | null;
    supersetGroup: number | null;
    notes: string | null;
    targets: Array<Records["Target"]> | null;
    progression: Records["Progression"] | null;
    id: string;
    name: string;
    muscles: Array<string>;
  };
  PlannedExercise: {
    exerciseId: string;
    sets: Array<number>;
    restS: number | null;
    supersetGroup: number | null;
    notes: string | null;
    targets: Array<Records["Target"]> | null;
    progression: Records["Progression"] | null;
  };
  Plates: {
    weight: number;
    pairs: number;
  };
  PlatesDraft: {
    weight: number;
    pairs?: number | undefined;
  };
  Point: {
    date: string;
    value: number;
  };
  /** GeoJSON: the outline and then any holes, as [longitude, latitude] positions. */
  Polygon: {
    type: "Polygon";
    coordinates: Array<Array<Array<number>>>;
  };
  Preferences: {
    activities: Array<string>;
    partnerGender: Records["PartnerGender"];
    sessionType: "match" | "private";
    maxDistanceKm: number;
    minAge: number | null;
    maxAge: number | null;
  };
  Preview: {
    planned: Array<Records["GuidedExercise"]>;
  };
  PreviewWorkout: {
    splitId?: string | null | undefined;
    templateId?: string | null | undefined;
    tz?: string | null | undefined;
  };
  Previous: {
    previous: Array<Records["Performance"]>;
  };
  Profile: {
    id: string;
    name: string | null;
    age: number | null;
    skillLevel: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    photo: string | null;
    bio: string | null;
    birthDate: string | null;
    gender: Records["Gender"];
    visible: boolean;
  };
  Program: {
    id: string;
    scope: "system" | "user";
    authorId: string;
    name: string;
    description: string | null;
    durationWeeks: number;
    createdAt: string;
    days: Array<Records["ProgramDay"]>;
  };
  ProgramDay: {
    week: number;
    day: number;
    templateId: string;
    name: string;
  };
  ProgramSummary: {
    id: string;
    scope: "system" | "user";
    authorId: string;
    name: string;
    description: string | null;
    durationWeeks: number;
    createdAt: string;
  };
  Programs: {
    programs: Array<Records["ProgramSummary"]>;
    next: string | null;
  };
  Progression: {
    kind: "double" | "linear";
    stepKg: number;
    stepLb?: number | null | undefined;
  };
  ProgressionDraft: {
    kind: "double" | "linear";
    stepKg?: number | null | undefined;
    stepLb?: number | null | undefined;
  };
  PulseSharing: {
    shared: boolean;
  };
  PushSwitches: {
    match: boolean;
    message: boolean;
    reminder: boolean;
    workout: boolean;
    group: boolean;
    meetup: boolean;
    party: boolean;
  };
  /** HH:MM in the user's time zone. They pass midnight when `end` is before `start`. */
  QuietHours: {
    start: string;
    end: string;
  };
  /** Its weights are in its unit. */
  Rack: {
    unit: "kg" | "lb";
    bar: number;
    plates: Array<Records["Plates"]>;
  };
  React: {
    conversationId: string;
    number?: number | null | undefined;
    messageId?: string | null | undefined;
    clientId?: string | null | undefined;
    emoji: string;
    on?: boolean | undefined;
  };
  Reacted: {
    conversationId: string;
    number: number;
    userId: string;
    emoji: string;
    on: boolean;
  };
  Reaction: {
    emoji: string;
    userIds: Array<string>;
  };
  ReadingRosterEntry: {
    userId: string;
    role: "member" | "moderator" | "owner";
  };
  Receipt: {
    conversationId: string;
    userId: string;
    number: number;
  };
  Received: {
    id: string;
    tenant: string;
    tenantName: string;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    expiresAt: string;
    warning: string | null;
    matchesEnding: number;
  };
  ReceivedInvitations: {
    invitations: Array<Records["Received"]>;
  };
  RecogniseExercise: {
    /** one line of text that is not blank */
    name: string;
    /** a language, such as es or pt-BR */
    language?: string | undefined;
  };
  Recognised: {
    exercise: Records["Exercise"] | null;
    muscles: Array<"abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back">;
    equipment: "band" | "barbell" | "cable" | "dumbbell" | "ez_bar" | "kettlebell" | "machine" | "none" | "other" | "smith_machine" | "trap_bar";
    assisted: boolean;
  };
  Records: {
    records: Array<Records["PersonalRecord"]>;
  };
  Remove: {
    reportId: string;
    content?: "bio" | "message" | "name" | "photo" | undefined;
    number?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  RemoveFromMeetup: {
    meetupId: string;
    following?: boolean | undefined;
    clientId?: string | null | undefined;
    userId: string;
  };
  RemoveFromParty: {
    partyId: string;
    userId: string;
    clientId?: string | null | undefined;
  };
  Reopen: {
    conversationId: string;
    clientId?: string | null | undefined;
  };
  /** Weekly: for `count` dates, or `until` a local date, whichever ends first, or for a year. */
  Repeat: {
    count?: number | null | undefined;
    until?: string | null | undefined;
  };
  ReportChallenge: {
    challengeId: string;
    reason?: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence" | undefined;
    details?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  ReportGroup: {
    groupId: string;
    reason?: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence" | undefined;
    details?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  ReportMeetup: {
    meetupId: string;
    reason?: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence" | undefined;
    details?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  ReportMessage: {
    conversationId: string;
    number?: number | null | undefined;
    messageId?: string | null | undefined;
    reason?: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence" | undefined;
    details?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  ReportUser: {
    userId: string;
    reason?: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence" | undefined;
    details?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Reported: {
    reportId: string;
  };
  Reports: {
    reports: Array<Records["SafetyReportsReport"]>;
    next: string | null;
  };
  RequestSpot: {
    text?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Resolve: {
    reportId: string;
    status: "actioned" | "dismissed";
    note?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  Rest: {
    startedAt: string;
    endsAt: string;
  };
  RestNews: {
    workoutId: string;
    rest: Records["Rest"] | null;
  };
  Review: {
    groupId: string;
    before?: number | undefined;
    limit?: number | undefined;
  };
  RoomPosition: {
    room: string;
    seq: number;
  };
  Roster: {
    athletes: Array<Records["RosterRosterEntry"]>;
    next: string | null;
    board: string;
  };
  RosterRosterEntry: {
    athlete: Records["Someone"];
    since: string;
    conversationId: string | null;
    liveWorkout: Records["Workout"] | null;
    lastWorkoutAt: string | null;
    lastAerobicsAt: string | null;
    measurementsShared: boolean;
  };
  RunningSetRole: {
    groupId: string;
    userId: string;
    role: "member" | "moderator" | "owner";
    clientId?: string | null | undefined;
  };
  SafetyReportsReport: {
    id: string;
    tenantId: string;
    reporterId: string;
    reportedId: string;
    reason: "harassment" | "hate" | "impersonation" | "other" | "sexual" | "spam" | "underage" | "violence";
    details: string | null;
    conversationId: string | null;
    messageNumber: number | null;
    evidence: Records["Evidence"];
    status: "actioned" | "dismissed" | "open";
    note: string | null;
    resolvedBy: string | null;
    resolvedAt: string | null;
    createdAt: string;
  };
  SaveGym: {
    /** one line of text that is not blank */
    name: string;
    fence: Records["FencePolygon"];
    gymId?: string | null | undefined;
    address?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SaveMeasurement: {
    kind: "abdomen" | "body_fat" | "body_weight" | "chest" | "hips" | "left_calf" | "left_forearm" | "left_thigh" | "left_upper_arm" | "neck" | "right_calf" | "right_forearm" | "right_thigh" | "right_upper_arm" | "shoulders" | "waist";
    value: number;
    measurementId?: string | null | undefined;
    measuredAt?: string | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SaveOrganisation: {
    /** 1 to 63 lower-case letters, digits and inner hyphens */
    slug: string;
    /** one line of text that is not blank */
    name: string;
    clientId?: string | null | undefined;
  };
  SavePlan: {
    splits: Array<Records["SplitDraft"]>;
    name?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SaveProgram: {
    /** one line of text that is not blank */
    name: string;
    days: Array<Records["DayDraft"]>;
    programId?: string | null | undefined;
    description?: string | null | undefined;
    durationWeeks?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  SaveTemplate: {
    /** one line of text that is not blank */
    name: string;
    exercises: Array<Records["ExerciseTarget"]>;
    templateId?: string | null | undefined;
    scope?: "system" | "tenant" | "user" | null | undefined;
    description?: string | null | undefined;
    category?: "cardio" | "hybrid" | "strength" | undefined;
    difficulty?: number | null | undefined;
    estimatedDurationS?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  SaveWorkout: {
    workoutId?: string | null | undefined;
    name?: string | null | undefined;
    visibility?: "partners" | "private" | "tenant" | undefined;
    startedAt?: string | null | undefined;
    tz?: string | null | undefined;
    splitId?: string | null | undefined;
    templateId?: string | null | undefined;
    category?: "cardio" | "hybrid" | "strength" | null | undefined;
    notes?: string | null | undefined;
    programDay?: Records["DayOfProgram"] | null | undefined;
    clientId?: string | null | undefined;
    sets: Array<Records["NewSet"]>;
    finishedAt?: string | null | undefined;
    trainingLoad?: number | null | undefined;
    perceivedExertion?: number | null | undefined;
    heartRate?: Records["HeartRateSummary"] | null | undefined;
  };
  ScheduledDay: {
    week: number;
    day: number;
    templateId: string;
    name: string;
    date: string;
    workoutId: string | null;
  };
  Search: {
    /** text that is not blank */
    query: string;
    conversationId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  SearchExercises: {
    query: string;
    limit?: number | undefined;
    /** a language, such as es or pt-BR */
    language?: string | undefined;
  };
  SearchPlaces: {
    /** one line of text that is not blank */
    query: string;
    limit?: number | undefined;
  };
  Seated: {
    status: "going" | "waiting";
    meetup: Records["Meetup"];
  };
  SendCheer: {
    workoutId: string;
    /** one line of text that is not blank */
    text?: string | undefined;
    clientId?: string | null | undefined;
  };
  /** Send a message. `number` counts within the conversation, which may be a group's. With pictures, a workout or a template it needs no `body`. */
  SendMessage: {
    clientId: string;
    conversationId: string;
    body?: string | null | undefined;
    replyTo?: number | null | undefined;
    mentions?: Array<string> | undefined;
    attachmentIds?: Array<string> | undefined;
    workoutId?: string | null | undefined;
    templateId?: string | null | undefined;
  };
  /** Pass a heart rate to those who follow the workout, if the caller shares it. */
  SendPulse: {
    workoutId: string;
    bpm: number;
  };
  Set: {
    id: string;
    workoutId: string;
    exerciseId: string;
    number: number;
    kind: "drop" | "failure" | "normal" | "warmup";
    reps: number | null;
    weightKg: number | null;
    weightLb: number | null;
    distanceM: number | null;
    durationS: number | null;
    calories: number | null;
    rpe: number | null;
    notes: string | null;
    supersetGroup: number | null;
    completedAt: string;
    rir?: number | null | undefined;
  };
  SetHabit: {
    weeklyGoal?: number | null | undefined;
    weekStartsOn?: "friday" | "monday" | "saturday" | "sunday" | "thursday" | "tuesday" | "wednesday" | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SetLocation: {
    lat: number;
    lon: number;
    accuracy?: number | null | undefined;
    placeName?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SetMailSwitches: {
    unreadDigest?: boolean | null | undefined;
    matchDigest?: boolean | null | undefined;
  };
  SetNotifications: {
    push?: Records["SetPushSwitches"] | null | undefined;
    mail?: Records["SetMailSwitches"] | null | undefined;
    quietHours?: Records["SetQuietHours"] | null | undefined;
    tz?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  SetPlates: {
    unit?: "kg" | "lb" | null | undefined;
    bar?: number | null | undefined;
    plates?: Array<Records["PlatesDraft"]> | null | undefined;
    clientId?: string | null | undefined;
  };
  SetPreferences: {
    activities: Array<string>;
    partnerGender?: Records["PartnerGender"] | undefined;
    sessionType?: "match" | "private" | undefined;
    maxDistanceKm?: number | undefined;
    minAge?: number | null | undefined;
    maxAge?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  SetPushSwitches: {
    match?: boolean | null | undefined;
    message?: boolean | null | undefined;
    reminder?: boolean | null | undefined;
    workout?: boolean | null | undefined;
    group?: boolean | null | undefined;
    meetup?: boolean | null | undefined;
    party?: boolean | null | undefined;
  };
  SetQuietHours: {
    /** a time such as 22:30 */
    start: string;
    /** a time such as 22:30 */
    end: string;
  };
  SetRef: {
    workoutId: string;
    setId: string;
  };
  SetTarget: {
    reps?: number | null | undefined;
    repsMax?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    percentOfMax?: number | null | undefined;
    rpe?: number | null | undefined;
    durationS?: number | null | undefined;
    distanceM?: number | null | undefined;
  };
  SetTerms: {
    text: string | null;
    clientId?: string | null | undefined;
  };
  /** Tell the partner, or the group, that the caller has started or stopped typing. */
  SetTyping: {
    conversationId: string;
    typing: boolean;
  };
  SetVisible: {
    visible: boolean;
    clientId?: string | null | undefined;
  };
  SetWords: {
    words: Array<string>;
    clientId?: string | null | undefined;
  };
  ShareMeasurements: {
    coachId: string;
    shared: boolean;
    clientId?: string | null | undefined;
  };
  SharePulse: {
    shared: boolean;
    clientId?: string | null | undefined;
  };
  Shared: {
    kind: "template" | "workout";
    id: string;
    words?: string | null | undefined;
  };
  SharedTraining: {
    kind: "template" | "workout";
    name: string | null;
    description: string | null;
    category: "cardio" | "hybrid" | "strength";
    startedAt: string | null;
    durationS: number | null;
    exercises: Array<Records["TemplateExercise"]>;
  };
  ShowSelf: {
    visible: boolean;
    clientId?: string | null | undefined;
  };
  Skip: {
    skipped: boolean;
  };
  SkipTurn: {
    partyId: string;
    number?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  Someone: {
    id: string;
    name: string | null;
    photo: string | null;
  };
  Split: {
    id: string;
    name: string;
    exercises: Array<Records["PlanEntry"]>;
  };
  SplitDays: {
    splitId: string;
    name: string;
    days: number;
    lastDate: string;
  };
  SplitDraft: {
    /** one line of text that is not blank */
    name: string;
    exercises: Array<Records["ExerciseTarget"]>;
    splitId?: string | null | undefined;
  };
  SpotRequest: {
    id: string;
    userId: string | null;
    name: string | null;
    text: string | null;
    requestedAt: string;
    expiresAt: string;
  };
  StartParty: {
    partyId?: string | null | undefined;
    inviteIds?: Array<string> | null | undefined;
    groupId?: string | null | undefined;
    meetupId?: string | null | undefined;
    templateId?: string | null | undefined;
    turns?: boolean | undefined;
    restS?: number | undefined;
    turnS?: number | undefined;
    clientId?: string | null | undefined;
    workoutId?: string | null | undefined;
    startedAt?: string | null | undefined;
    tz?: string | null | undefined;
  };
  StartPartyRest: {
    partyId: string;
    durationS: number;
    startedAt?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  StartRest: {
    workoutId: string;
    durationS: number;
    startedAt?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  StartWorkout: {
    workoutId?: string | null | undefined;
    name?: string | null | undefined;
    visibility?: "partners" | "private" | "tenant" | undefined;
    startedAt?: string | null | undefined;
    tz?: string | null | undefined;
    splitId?: string | null | undefined;
    templateId?: string | null | undefined;
    category?: "cardio" | "hybrid" | "strength" | null | undefined;
    notes?: string | null | undefined;
    programDay?: Records["DayOfProgram"] | null | undefined;
    clientId?: string | null | undefined;
  };
  StartedWorkout: {
    id: string;
    room: string;
    userId: string;
    name: string | null;
    notes: string | null;
    category: "cardio" | "hybrid" | "strength";
    visibility: "partners" | "private" | "tenant";
    splitId: string | null;
    templateId: string | null;
    startedAt: string;
    finishedAt: string | null;
    durationS: number | null;
    tz: string;
    localDate: string;
    isLive: boolean;
    autoClosed: boolean;
    rest: Records["Rest"] | null;
    trainingLoad: number | null;
    perceivedExertion: number | null;
    source: string | null;
    setCount: number;
    volumeKg: number;
    planned: Array<Records["GuidedExercise"]>;
    programDay: Records["AssignedDay"] | null;
    previous: Array<Records["Performance"]>;
  };
  StatusChange: {
    conversationId: string;
    status: "active" | "archived" | "expired";
    expiresAt: string | null;
  };
  SuggestedSet: {
    reps: number | null;
    weightKg: number | null;
    weightLb?: number | null | undefined;
    plates?: Array<Records["Plates"]> | null | undefined;
    durationS?: number | null | undefined;
    distanceM?: number | null | undefined;
  };
  Summary: {
    userId: string;
    name: string;
    workoutId: string;
    setCount: number;
    volumeKg: number;
    reps: number;
    exerciseCount: number;
    durationS: number | null;
  };
  Swipe: {
    cardId: string;
    decision: "no" | "yes";
    clientId: string;
  };
  SwipeCards: {
    deckToken: string;
    items: Array<Records["Swipe"]>;
    clientId?: string | null | undefined;
  };
  SwipeResult: {
    cardId: string;
    match: Records["Match"] | null;
  };
  SwipeResults: {
    results: Array<Records["SwipeResult"]>;
  };
  /** Of one set. What it does not ask for is left out. */
  Target: {
    reps?: number | null | undefined;
    repsMax?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    percentOfMax?: number | null | undefined;
    rpe?: number | null | undefined;
    durationS?: number | null | undefined;
    distanceM?: number | null | undefined;
  };
  TargetChange: {
    workoutId: string;
    userId: string;
    changedBy: string;
    exerciseId: string;
    targets: Array<Records["Target"]>;
    position: number;
    exercise: Records["GuidedExercise"];
  };
  Template: {
    id: string;
    scope: "system" | "tenant" | "user";
    name: string;
    description: string | null;
    category: "cardio" | "hybrid" | "strength";
    difficulty: number | null;
    estimatedDurationS: number | null;
    exercises: Array<Records["TemplateExercise"]>;
    deleted: boolean;
    mayEdit: boolean;
    createdAt: string;
  };
  TemplateExercise: {
    exerciseId: string;
    sets: Array<number>;
    restS: number | null;
    supersetGroup: number | null;
    notes: string | null;
    targets: Array<Records["Target"]> | null;
    progression: Records["Progression"] | null;
    name: string;
  };
  Templates: {
    templates: Array<Records["Template"]>;
    next: string | null;
  };
  Tenant: {
    subdomain: string;
    name: string;
    branding: Record<string, unknown>;
    invitationOnly: boolean;
    id: string;
    settings: Record<string, unknown>;
    organisationId: string | null;
    isActive: boolean;
    createdAt: string;
  };
  Tenants: {
    tenants: Array<Records["Tenant"]>;
    next: string | null;
  };
  TenantsMembersMember: {
    id: string;
    username: string;
    name: string | null;
    email: string | null;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    status: "active" | "banned" | "deactivated" | "deleted";
    coachIds: Array<string>;
    createdAt: string;
    lastActiveAt: string;
  };
  Terms: {
    version: number;
    text: string;
    accepted: boolean;
  };
  Totals: {
    days: Array<Records["DayTotals"]>;
  };
  /** A set in brief: what was not recorded is left out. */
  TrackedSet: {
    id: string;
    kind: "drop" | "failure" | "normal" | "warmup";
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
    calories?: number | null | undefined;
    rpe?: number | null | undefined;
    notes?: string | null | undefined;
    supersetGroup?: number | null | undefined;
    rir?: number | null | undefined;
  };
  Tracking: {
    today: string;
    from: string;
    entries: Array<Records["Entry"]>;
    byDate: Record<string, Array<number>>;
    byExercise: Record<string, Array<number>>;
    bySplit: Record<string, Array<number>>;
    analysis: Records["Analysis"];
  };
  TrackingGetHistory: {
    exerciseId: string;
    userId?: string | null | undefined;
    cursor?: string | null | undefined;
    limit?: number | undefined;
  };
  TrackingHistory: {
    history: Array<Records["Performance"]>;
    next: string | null;
  };
  TrainingReportsReport: {
    metric: "abdomen" | "body_fat" | "body_weight" | "calories" | "chest" | "distance" | "duration" | "exertion" | "hips" | "left_calf" | "left_forearm" | "left_thigh" | "left_upper_arm" | "load" | "max_weight" | "neck" | "one_rep_max" | "reps" | "right_calf" | "right_forearm" | "right_thigh" | "right_upper_arm" | "sets" | "shoulders" | "volume" | "waist" | "workouts";
    bucket: "day" | "month" | "week" | "year";
    points: Array<Records["Point"]>;
  };
  Turn: {
    userId: string;
    number: number;
    since: string;
    exerciseId: string | null;
    load: Records["SuggestedSet"] | null;
    change: Records["BarChange"] | null;
  };
  UnassignProgram: {
    assignmentId: string;
    clientId?: string | null | undefined;
  };
  UnbanUser: {
    userId: string;
    clientId?: string | null | undefined;
  };
  UndoImport: {
    importId: string;
    clientId?: string | null | undefined;
  };
  UndoSwipe: {
    targetId?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  UndoneSwipe: {
    targetId: string;
    decision: "no" | "yes";
  };
  UpdateAerobics: {
    aerobicsId: string;
    /** one line of text that is not blank */
    type?: string | undefined;
    durationS?: number | undefined;
    distanceM?: number | null | undefined;
    calories?: number | null | undefined;
    notes?: string | null | undefined;
    performedAt?: string | undefined;
    tz?: string | undefined;
    clientId?: string | null | undefined;
  };
  UpdateChallenge: {
    challengeId: string;
    /** one line of text that is not blank */
    name: string;
    clientId?: string | null | undefined;
  };
  UpdateExercise: {
    exerciseId: string;
    name?: string | null | undefined;
    measure?: "assisted" | "bodyweight" | "distance" | "time" | "weight_reps" | null | undefined;
    muscles?: Array<"abductors" | "abs" | "adductors" | "biceps" | "calves" | "cardio" | "chest" | "forearms" | "glutes" | "hamstrings" | "hip_flexors" | "lats" | "lower_back" | "neck" | "obliques" | "quads" | "shoulders" | "traps" | "triceps" | "upper_back"> | null | undefined;
    equipment?: "band" | "barbell" | "cable" | "dumbbell" | "ez_bar" | "kettlebell" | "machine" | "none" | "other" | "smith_machine" | "trap_bar" | null | undefined;
    aliases?: Array<string> | null | undefined;
    description?: string | null | undefined;
    instructions?: string | null | undefined;
    videoUrl?: string | null | undefined;
    thumbnailUrl?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  UpdateGroup: {
    groupId: string;
    name?: string | null | undefined;
    description?: string | null | undefined;
    open?: boolean | null | undefined;
    sharesHistory?: boolean | null | undefined;
    clientId?: string | null | undefined;
  };
  UpdateMeal: {
    mealId: string;
    items?: Array<Records["NewItem"]> | undefined;
    name?: string | null | undefined;
    kind?: "breakfast" | "dinner" | "lunch" | "snack" | null | undefined;
    notes?: string | null | undefined;
    visibility?: "partners" | "private" | "tenant" | undefined;
    eatenAt?: string | undefined;
    tz?: string | undefined;
    clientId?: string | null | undefined;
  };
  UpdateMeetup: {
    meetupId: string;
    following?: boolean | undefined;
    /** one line of text that is not blank */
    title?: string | undefined;
    /** a lower-case word such as gym */
    activity?: string | undefined;
    startsAt?: string | undefined;
    durationS?: number | undefined;
    capacity?: number | undefined;
    visibility?: "invited" | "partners" | "tenant" | undefined;
    description?: string | null | undefined;
    directions?: string | null | undefined;
    level?: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null | undefined;
    tz?: string | undefined;
    gymId?: string | null | undefined;
    lat?: number | null | undefined;
    lon?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  UpdateProfile: {
    name?: string | null | undefined;
    birthDate?: string | null | undefined;
    gender?: Records["Gender"] | null | undefined;
    skillLevel?: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null | undefined;
    bio?: string | null | undefined;
    visible?: boolean | null | undefined;
    photoUrl?: string | null | undefined;
    clientId?: string | null | undefined;
  };
  UpdateSet: {
    workoutId: string;
    setId: string;
    exerciseId?: string | undefined;
    kind?: "drop" | "failure" | "normal" | "warmup" | undefined;
    reps?: number | null | undefined;
    weightKg?: number | null | undefined;
    weightLb?: number | null | undefined;
    distanceM?: number | null | undefined;
    durationS?: number | null | undefined;
    calories?: number | null | undefined;
    rpe?: number | null | undefined;
    notes?: string | null | undefined;
    supersetGroup?: number | null | undefined;
    completedAt?: string | undefined;
    rir?: number | null | undefined;
    clientId?: string | null | undefined;
  };
  UpdateTenant: {
    tenantId?: string | null | undefined;
    name?: string | null | undefined;
    isActive?: boolean | null | undefined;
    clientId?: string | null | undefined;
    branding?: Records["Branding"] | null | undefined;
    settings?: Record<string, string | boolean | number | null> | null | undefined;
    invitationOnly?: boolean | null | undefined;
    organisationId?: string | null | undefined;
  };
  UpdateWorkout: {
    workoutId: string;
    visibility?: "partners" | "private" | "tenant" | undefined;
    name?: string | null | undefined;
    notes?: string | null | undefined;
    category?: "cardio" | "hybrid" | "strength" | undefined;
    trainingLoad?: number | null | undefined;
    perceivedExertion?: number | null | undefined;
    startedAt?: string | undefined;
    finishedAt?: string | undefined;
    tz?: string | null | undefined;
    heartRate?: Records["HeartRateSummary"] | null | undefined;
    clientId?: string | null | undefined;
  };
  Urls: {
    url: string;
    thumbnailUrl: string;
    expiresAt: string;
  };
  /** An account, as its holder sees it. */
  User: {
    id: string;
    publicId: string;
    username: string;
    name: string;
    email: string | null;
    isVerified: boolean;
    gender: Records["Gender"];
    photo: string | null;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    tenant: string;
    tz: string;
    createdAt: string;
  };
  Visibility: {
    visible: boolean;
  };
  Volume: {
    volumeKg: number;
    setCount: number;
  };
  VolumeReport: {
    weeks: Array<Records["WeekVolume"]>;
    byMuscle: Record<string, Records["Volume"]>;
  };
  WeekScore: {
    weekStart: string;
    load: number;
    workoutCount: number;
    durationS: number;
    perceivedExertion: number | null;
    level: "active" | "aspiring" | "consistent" | "grinding" | "locked_in" | "maniacal";
    change: number;
    changePct: number;
  };
  WeekVolume: {
    volumeKg: number;
    setCount: number;
    weekStart: string;
    byMuscle: Record<string, Records["Volume"]>;
    byCategory: Record<string, Records["Volume"]>;
  };
  WholeWorkout: {
    id: string;
    room: string;
    userId: string;
    name: string | null;
    notes: string | null;
    category: "cardio" | "hybrid" | "strength";
    visibility: "partners" | "private" | "tenant";
    splitId: string | null;
    templateId: string | null;
    startedAt: string;
    finishedAt: string | null;
    durationS: number | null;
    tz: string;
    localDate: string;
    isLive: boolean;
    autoClosed: boolean;
    rest: Records["Rest"] | null;
    trainingLoad: number | null;
    perceivedExertion: number | null;
    source: string | null;
    setCount: number;
    volumeKg: number;
    planned: Array<Records["GuidedExercise"]>;
    programDay: Records["AssignedDay"] | null;
    sets: Array<Records["Set"]>;
    cheers: Array<Records["Cheer"]>;
    heartRate?: Records["HeartRate"] | null | undefined;
  };
  Words: {
    words: Array<string>;
  };
  Workout: {
    id: string;
    room: string;
    userId: string;
    name: string | null;
    notes: string | null;
    category: "cardio" | "hybrid" | "strength";
    visibility: "partners" | "private" | "tenant";
    splitId: string | null;
    templateId: string | null;
    startedAt: string;
    finishedAt: string | null;
    durationS: number | null;
    tz: string;
    localDate: string;
    isLive: boolean;
    autoClosed: boolean;
    rest: Records["Rest"] | null;
    trainingLoad: number | null;
    perceivedExertion: number | null;
    source: string | null;
    setCount: number;
    volumeKg: number;
  };
  WorkoutRef: {
    workoutId: string;
    userId: string;
  };
  WorkoutSummary: {
    id: string;
    room: string;
    userId: string;
    name: string | null;
    notes: string | null;
    category: "cardio" | "hybrid" | "strength";
    visibility: "partners" | "private" | "tenant";
    splitId: string | null;
    templateId: string | null;
    startedAt: string;
    finishedAt: string | null;
    durationS: number | null;
    tz: string;
    localDate: string;
    isLive: boolean;
    autoClosed: boolean;
    rest: Records["Rest"] | null;
    trainingLoad: number | null;
    perceivedExertion: number | null;
    source: string | null;
    setCount: number;
    volumeKg: number;
    heartRate?: Records["HeartRate"] | null | undefined;
  };
  WorkoutWithSets: {
    id: string;
    room: string;
    userId: string;
    name: string | null;
    notes: string | null;
    category: "cardio" | "hybrid" | "strength";
    visibility: "partners" | "private" | "tenant";
    splitId: string | null;
    templateId: string | null;
    startedAt: string;
    finishedAt: string | null;
    durationS: number | null;
    tz: string;
    localDate: string;
    isLive: boolean;
    autoClosed: boolean;
    rest: Records["Rest"] | null;
    trainingLoad: number | null;
    perceivedExertion: number | null;
    source: string | null;
    setCount: number;
    volumeKg: number;
    planned: Array<Records["GuidedExercise"]>;
    programDay: Records["AssignedDay"] | null;
    sets: Array<Records["Set"]>;
    cheers: Array<Records["Cheer"]>;
  };
  Workouts: {
    workouts: Array<Records["Workout"]>;
    next: string | null;
  };
  WritePayload: {
    clientId?: string | null | undefined;
  };
  /** A user, with their ways of signing in. */
  Account: {
    id: string;
    publicId: string;
    username: string;
    name: string;
    email: string | null;
    isVerified: boolean;
    gender: Records["Gender"];
    photo: string | null;
    role: "athlete" | "coach" | "org_admin" | "system_admin" | "tenant_admin";
    tenant: string;
    tz: string;
    createdAt: string;
    hasPassword: boolean;
    providers: Array<"apple" | "google">;
    pendingEmail: string | null;
    missingFields: Array<"email" | "name">;
    lastActiveAt: string;
  };
  AppleName: {
    givenName?: string | null | undefined;
    familyName?: string | null | undefined;
  };
  /** Apps also send `email`. It is ignored: only the token's own is Apple's word. */
  AppleToken: {
    idToken: string;
    rawNonce?: string | null | undefined;
    authorizationCode?: string | null | undefined;
    name?: string | Records["AppleName"] | null | undefined;
    fullName?: string | Records["AppleName"] | null | undefined;
    tenant?: string | null | undefined;
  };
  Bootstrap: {
    user: Records["User"];
    workout: Records["WorkoutSnapshot"];
    tracking: Records["Tracking"];
    aerobics: Records["Aerobics"];
    habit: Records["HabitChoices"];
    messages: Records["Inbox"];
    conversations: Array<Records["ConversationSummary"]>;
    conversationsNext: string | null;
    onboarding: Records["Onboarding"];
    seq: number;
    ticket: string;
  };
  CodeSent: {
    flowId: string;
    expiresIn: number;
    resendAfter: number;
    resendsLeft: number;
  };
  CorrectAddress: {
    username: string;
    password: string;
    newEmail: string;
    recaptchaToken?: string | null | undefined;
  };
  Created: {
    message: string;
    user: Records["User"];
    tokens?: Records["Tokens"] | null | undefined;
  };
  CsrfToken: {
    token: string;
  };
  Deleted: {
    message: string;
    revokeAppleManually: boolean;
    eraseAt: string;
  };
  Done: {
    ok: boolean;
  };
  ForgotPassword: {
    identifier: string;
    recaptchaToken?: string | null | undefined;
  };
  GoogleToken: {
    idToken: string;
    nonce?: string | null | undefined;
    tenant?: string | null | undefined;
  };
  ImportResult: {
    importId: string;
    source: "fitbod" | "fitnotes" | "hevy" | "jefit" | "liftosaur" | "spotter" | "strong" | "stronglifts";
    workouts: number;
    sets: number;
    volumeKg: number;
    firstStartedAt: string | null;
    duplicates: number;
    skipped: Array<Records["Skipped"]>;
    skippedCount: number;
    newExercises: Array<string>;
    encoding: string;
    dryRun: boolean;
  };
  LinkApple: {
    idToken: string;
    rawNonce?: string | null | undefined;
    authorizationCode?: string | null | undefined;
    name?: string | Records["AppleName"] | null | undefined;
    fullName?: string | Records["AppleName"] | null | undefined;
    tenant?: string | null | undefined;
    currentPassword?: string | null | undefined;
  };
  LinkGoogle: {
    idToken: string;
    nonce?: string | null | undefined;
    tenant?: string | null | undefined;
    currentPassword?: string | null | undefined;
  };
  /** A login, as its holder sees it. */
  LoginSummary: {
    id: string;
    method: "apple" | "code" | "google" | "password";
    device: string | null;
    inBrowser: boolean;
    isCurrent: boolean;
    createdAt: string;
    refreshedAt: string;
    expiresAt: string;
  };
  Logins: {
    logins: Array<Records["LoginSummary"]>;
  };
  NewPassword: {
    newPassword: string;
  };
  NoFields: Record<never, never>;
  Photo: {
    path: string | null;
    url: string;
    thumbnailUrl: string;
  };
  PhotoLink: {
    photoUrl?: string | undefined;
  };
  PhotoPath: {
    path?: string | null | undefined;
  };
  PhotoSaved: {
    path: string | null;
    url: string;
    thumbnailUrl: string;
    message: string;
  };
  PublicProfile: {
    id: string;
    publicId: string;
    username: string;
    name: string | null;
    photo: string | null;
    age: number | null;
    skillLevel: "advanced" | "beginner" | "intermediate" | "pro" | "upper_intermediate" | null;
    bio: string | null;
  };
  PushToken: {
    token: string | null;
    topics?: Array<"group" | "match" | "meetup" | "message" | "party" | "reminder" | "workout"> | undefined;
  };
  Refreshed: {
    user: string;
    userId: string;
    accessToken: string | null;
    refreshToken: string | null;
    tokenType: "Bearer" | "Cookie" | "DPoP";
    expiresIn: number;
    missingFields: Array<"email" | "name"> | null;
    message: string;
    profile?: Records["Profile"] | undefined;
  };
  ResendCode: {
    flowId: string;
  };
  ResendVerification: {
    email: string;
    recaptchaToken?: string | null | undefined;
  };
  Restored: {
    message: string;
  };
  Said: {
    message: string;
  };
  SignIn: {
    identifier: string;
    password: string;
    recaptchaToken?: string | null | undefined;
  };
  SignUp: {
    username: string;
    email: string;
    password: string;
    fullName?: string | null | undefined;
    gender?: string | null | undefined;
    tenant?: string | null | undefined;
    invitation?: string | null | undefined;
    signIn?: boolean | undefined;
    recaptchaToken?: string | null | undefined;
  };
  Skipped: {
    line: number;
    reason: string;
  };
  StartCode: {
    email: string;
    tenant?: string | null | undefined;
    recaptchaToken?: string | null | undefined;
  };
  /** What an app shows before anyone has signed in. */
  Storefront: {
    subdomain: string;
    name: string;
    branding: Record<string, unknown>;
    invitationOnly: boolean;
  };
  Ticket: {
    ticket: string;
  };
  Tokens: {
    user: string;
    userId: string;
    accessToken: string | null;
    refreshToken: string | null;
    tokenType: "Bearer" | "Cookie" | "DPoP";
    expiresIn: number;
    missingFields: Array<"email" | "name"> | null;
    message: string;
  };
  /** What is absent or null stays as it is, except that a null `profileImgUrl` removes it. */
  UpdateSelf: {
    username?: string | null | undefined;
    fullName?: string | null | undefined;
    email?: string | null | undefined;
    gender?: string | null | undefined;
    password?: string | null | undefined;
    currentPassword?: string | null | undefined;
    profileImgUrl?: string | null | undefined;
    pushToken?: string | null | undefined;
    setCompletedOnOAuth?: boolean | null | undefined;
  };
  Updated: {
    message: string;
    emailChanged: boolean;
    user: Records["Account"];
    tokens: Records["Tokens"] | null;
  };
  Verification: {
    isVerified: boolean;
  };
  VerifyCode: {
    flowId: string;
    /** six digits, as text */
    code: string;
  };
  WorkoutSnapshot: {
    plan: Records["Plan"] | null;
    open: Array<Records["Workout"]>;
    plates: Records["Rack"];
  };
}
