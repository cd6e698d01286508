"""`blastoff respond`: every satellite's burns and flyovers for one target."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from blastoff.core.keywords import study_keywords
from blastoff.response.overhead.responder import Responder, no_plan
from blastoff.response.result import Response
from blastoff.response.studies import RespondStudy

if TYPE_CHECKING:
    pass


@study_keywords
def respond(study: RespondStudy | Path | str | None = None, /, **options: Any) -> Response:
    """Plan a response. Pass a study or an orbit file, and the flags of `blastoff respond`."""
    study = RespondStudy.of_file("constellation", study, **options)
    responder = Responder(study, both=study.passes == "both")
    plans, refusals = responder.plan_all()
    if not plans:
        raise no_plan(refusals)
    return Response(
        study=responder.study,
        status="partial" if refusals else "complete",
        epoch_utc=responder.at,
        satellites=plans,
        refusals=refusals,
    )
