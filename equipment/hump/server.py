"""The CMU as a hump's server, for the maintenance plan and instructions."""

import asyncio

from equipment.conversation import Conversation, in_database
from equipment.hump.instructions import sections_of
from equipment.hump.works import plan_for
from protocols.hump.messages import ProtocolError
from protocols.hump.requests import InstructionRequest, PlanRequest
from protocols.hump.server import Question, Server
from protocols.hump.settings import Settings
from runtime import clock

_TO_IDENTIFY = 10 * clock.SECOND
_IDLE = 10 * clock.MINUTE
_PAUSE_S = 0.1


async def serve_hump(conversation: Conversation, settings: Settings) -> None:
    if not settings.password:
        raise ProtocolError("nothing is served until the link has a password option")
    line, server = conversation.line, Server(settings)
    conversation.complete_to = lambda _now: None
    deadline = clock.now() + _TO_IDENTIFY
    while clock.now() < deadline:
        for question in server.receive(await line.read(1)):
            answer = await _answer(conversation, server, question, settings.place_numbers)
            conversation.logbook.tally["good"] += 1
            await conversation.store_news()
            await line.write(answer)
            await asyncio.sleep(_PAUSE_S)  # one client must not keep the database to itself
            deadline = clock.now() + _IDLE


async def _answer(
    conversation: Conversation, server: Server, question: Question, places: list[int]
) -> bytes:
    station_id = conversation.link.station_id
    match request := question.request:
        case PlanRequest():
            plan = await in_database(plan_for, station_id, request, places)
            served = f"the plan: {sum(map(len, plan.values()))} jobs"
            answer = server.answer_plan(question, plan)
        case InstructionRequest():
            sections = await in_database(sections_of, station_id, request)
            served = f"instruction {request.document}: {len(sections)} sections"
            answer = server.answer_instruction(question, sections)
        case _:
            return server.confirm(question)
    conversation.logbook.remark(clock.now(), f"{question.client} was sent {served}")
    return answer
