"""Says in the log what changes between one status and the next."""

from footfall.learn.wiring_watch import MISFIT
from footfall.locate.uncertainty import low_rate_note
from footfall.messages import Status
from footfall.service.logs import Throttle


class StatusLog:
    def __init__(self) -> None:
        self._last = Status(t=0, state="starting")
        self._throttle = Throttle()

    def note(self, status: Status) -> None:
        last, self._last, say = self._last, status, self._throttle.say
        if status.state == "no_input":
            if (last.state, last.detail) != (status.state, status.detail):
                say("input lost", "warning", "no input; retrying", cause=status.detail)
        elif last.state in ("starting", "no_input") and status.state != "starting":
            say(f"input after {last.state}", "info", "input is running", rate_hz=status.rate)
        if status.rate and status.rate != last.rate and (note := low_rate_note(status.rate)):
            say("low rate", "warning", note)
        if status.state == "too_few_sensors" != last.state:
            say("too few", "error", "no positions until sensors recover", cause=status.detail)
        if MISFIT in status.detail and MISFIT not in last.detail:
            say("misfit", "error", status.detail)
        elif MISFIT in last.detail and status.state == "running":
            say("fits again", "info", "the steps fit the site file again")
        if status.state == "degraded" and not status.observing and MISFIT not in status.detail:
            say("input fault", "error", status.detail)
        before = {sensor["channel"]: sensor["health"] for sensor in last.sensors}
        for sensor in status.sensors:
            channel, health = sensor["channel"], sensor["health"]
            if health != before.get(channel, "ok"):
                level = "info" if health == "ok" else "warning"
                say(f"{channel} {health}", level, f"channel {channel} is {health}", **sensor)
        if status.gaps > last.gaps:
            say("gap", "warning", "samples were lost", gaps=status.gaps, overruns=status.overruns)
