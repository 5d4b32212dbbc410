"""Commands that set a site up in a terminal."""

import os
from contextlib import closing
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from footfall_drivers.errors import UsageError
from footfall_drivers.limits import MAX_SENSORS, MIN_SENSORS
from footfall_drivers.options import ReadOptions
from footfall_tools.cli.options import (
    Config,
    OptionalConfig,
    Truth,
    check_output,
    finite,
    reads_files,
    site_from,
)
from footfall_tools.output import print_table

OptionalFiles = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="Without one, the live input is used."),
]
_LONGEST_EXAMINED_S = 120
_ONLY_NOISE = (
    "No fault shows, but neither does any footstep: this may be only hiss. Walk about while it "
    "listens. footfall try tells how well steps are heard."
)


def devices(
    config: OptionalConfig = None,
    use: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write this input into the site file.")
    ] = None,
) -> None:
    """List the inputs and what they really open with, or put one in a site file."""
    from footfall.site.settings import Input
    from footfall_tools.setup.devices import choose_device, find_devices
    from footfall_tools.setup.site_copy import SiteCopy

    if use is not None:
        if config is None:
            raise UsageError("--use changes a site file. Name it with --config.")
        copy = SiteCopy.read(config)
        settings = choose_device(list(find_devices()), use)
        copy.changed({"input": dict.fromkeys(Input.model_fields) | settings}).save()
        print(f"{config} now uses {settings['device']}. Start or reload the daemon.")
        return
    if not (found := list(find_devices())):
        print("No inputs. Plug one in, stop whatever is using it, and join the group audio.")
        return
    print(*found, sep="\n")
    print(f"To use one, run: footfall devices --config {config or 'site.toml'} --use NAME")
    print("That replaces any [input] that the file has. A file may have only one.")


def layout(
    config: Config,
    propose: Annotated[
        int | None,
        typer.Option(min=MIN_SENSORS, max=MAX_SENSORS, help="Propose places for so many sensors."),
    ] = None,
    walls: Annotated[bool, typer.Option("--walls", help="Propose places by walls only.")] = False,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png, .svg or .pdf.")] = Path(
        "layout.png"
    ),
) -> None:
    """Draw the regions and the expected error, or propose places for sensors."""
    from footfall.plots.canvas import check_picture
    from footfall_tools.plots.layout import draw_layouts
    from footfall_tools.setup import placement
    from footfall_tools.setup.site_text import sensor_tables
    from footfall_tools.sim.study import mean_errors_m

    if walls and propose is None:
        raise UsageError("--walls shapes a proposal. Add --propose and a number of sensors.")
    site = site_from(config)
    check_output(output, config)
    check_picture(output)
    room, layouts = site.room.polygon, {"site file": site.sensors_m}
    if propose is not None:
        layouts["regular grid"] = placement.regular_grid(room, propose)
        layouts["proposal"] = placement.propose(room, propose, walls_only=walls)
    print("Mean error over the room, in metres, on simulated arrival times:")
    errors_m = {name: mean_errors_m(room, sensors_m) for name, sensors_m in layouts.items()}
    rows = [[name, *(f"{error_m:.3f}" for error_m in pair)] for name, pair in errors_m.items()]
    print_table(["", "sign", "fused"], rows)
    print(placement.LEFT_OUT)
    if propose is not None:
        print(placement.verdict(errors_m["proposal"], errors_m["site file"]))
        print(sensor_tables(layouts["proposal"]))
    layouts.pop("regular grid", None)
    draw_layouts(output, site, layouts, {name: pair[1] for name, pair in errors_m.items()})
    print(f"Wrote {output}")


@reads_files
def doctor(
    reading: ReadOptions,
    files: OptionalFiles = None,
    config: OptionalConfig = None,
    seconds: Annotated[
        float, typer.Option(min=1, max=_LONGEST_EXAMINED_S, callback=finite, help="To listen for.")
    ] = 10,
    tap: Annotated[bool, typer.Option("--tap", help="Test the wiring by knocking.")] = False,
) -> None:
    """Report each sensor's level, noise, hum and clipping. Exits 1 if something is wrong."""
    from footfall_tools.setup.clockwork import ClockworkWatch
    from footfall_tools.setup.doctor import examine
    from footfall_tools.setup.guided import tap_test
    from footfall_tools.sources import live_blocks, open_for

    site = site_from(config) if config else None
    if site is None and (tap or not files):
        raise UsageError(
            "Listening and the tap test need a site file. Name it with --config, "
            "or run footfall try, which takes one sensor and no site."
        )
    if files:
        recording, seconds = open_for(site, files, reading), _LONGEST_EXAMINED_S
        blocks, channels = recording.blocks(), list(range(recording.channels))
    elif site is not None:
        blocks = live_blocks(site)
    with closing(blocks):
        if tap and site is not None:
            raise typer.Exit(0 if tap_test(site, blocks, print) else 1)
        if not files:
            print(f"Listening for {seconds:g} s. Stand still at first, then walk about.")
        channels = site.channels if site else channels
        watch = ClockworkWatch(channels)
        heard = takewhile(lambda block: block.start_s < seconds, blocks)
        findings = examine(map(watch.overhear, heard), channels)
    rows = [
        (
            str(item.channel),
            f"{item.peak_db:.0f}",
            f"{item.noise_db:.0f}",
            f"{item.hum_share:.0%} at {item.mains_hz} Hz",
            "yes" if item.clips else "no",
        )
        for item in findings
    ]
    print_table(("channel", "peak dB", "noise dB", "hum in the noise", "clipping"), rows)
    advice = [f"Channel {item.channel}: {text}." for item in findings for text in item.advice]
    advice += watch.advice()
    print("\n".join(advice) or ("All channels look sound." if watch.has_impact else _ONLY_NOISE))
    raise typer.Exit(1 if advice else 0)


@reads_files
def calibrate(
    reading: ReadOptions,
    config: Config,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="By default beside the site file, where it is used."),
    ] = None,
    files: OptionalFiles = None,
    truth: Truth = None,
    spots: Annotated[
        int | None, typer.Option(min=4, max=100, help="Guided: only stamp, at so many spots.")
    ] = None,
) -> None:
    """Learn this floor from a recording or arrivals, or guided on the live input.

    --truth may place all of the steps, only a few, or be left out.
    """
    from footfall.site.loading import calibration_beside
    from footfall.survey.calibrate import calibrate as make_calibration
    from footfall.survey.findings import describe
    from footfall_tools.setup.calibrating import survey_from_files
    from footfall_tools.setup.guided import guided_survey
    from footfall_tools.sources import live_blocks

    site = site_from(config)
    in_use = site.locate.calibration or calibration_beside(config)
    output = output or in_use
    check_output(output, config, truth, *files or [], json_format="footfall-calibration")
    if not os.access(output.absolute().parent, os.W_OK):
        raise UsageError(f"{output} cannot be written. Use sudo, or name another with --output.")
    if files:
        survey = survey_from_files(site, files, truth, reading)
    elif truth:
        raise UsageError("--truth places the steps of a FILE. Name one, or leave both out.")
    else:
        with closing(live_blocks(site)) as blocks:
            survey = guided_survey(site, blocks, spots, print)
    outcome = make_calibration(site, *survey)
    outcome.calibration.save(output)
    print(*describe(site, outcome), sep="\n")
    if output.resolve() == in_use.resolve():
        print(f"Wrote {output}. The daemon takes it up when it is started or reloaded.")
    else:
        print(f"Wrote {output}. Name it in the site file as calibration, under [locate].")
