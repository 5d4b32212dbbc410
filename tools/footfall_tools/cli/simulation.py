"""Commands that need no sensors."""

import signal
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from footfall_drivers.limits import MAX_RATE_HZ, MIN_RATE_HZ
from footfall_tools.cli.options import Force, OptionalConfig, finite, refuse_overwrite, site_from
from footfall_tools.output import print_table

_WANDER_S, _ERRANDS_S = 30, 120


class GaitName(StrEnum):
    shoes = "shoes"
    socks = "socks"
    bare = "bare"
    bare_slow = "bare-slow"
    slow = "slow"
    running = "running"


class FloorName(StrEnum):
    slab = "slab"
    ringing = "ringing"


def demo(
    view: Annotated[bool, typer.Option("--view", help="Two people, on a live floor plan.")] = False,
    home: Annotated[
        bool, typer.Option("--home", help="An evening in a flat of three rooms.")
    ] = False,
    shoes: Annotated[bool, typer.Option("--shoes", help="In shoes, and not barefoot.")] = False,
    seconds: Annotated[
        float | None, typer.Option(min=3, max=600, callback=finite, help="20, or 60 with --view.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Of the page; 0 is any.")] = 0,
) -> None:
    """Play a simulated walk through the real daemon and socket."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its folder is removed
    from footfall_tools.demo import run_demo

    run_demo(seconds, port if view else None, home=home, feet="shoes" if shoes else "bare")


def simulate(
    output: Annotated[Path, typer.Option("--output", "-o", help="A folder.")] = Path("simulation"),
    config: OptionalConfig = None,
    errands: Annotated[
        bool,
        typer.Option("--errands", help="Go from room to room, by the doors."),
    ] = False,
    seconds: Annotated[
        float | None,
        typer.Option(min=1, max=86_400, callback=finite, help="30, or 120 with --errands."),
    ] = None,
    walkers: Annotated[int, typer.Option(min=0, max=8)] = 1,
    rate: Annotated[int, typer.Option(min=MIN_RATE_HZ, max=MAX_RATE_HZ, help="In Hz.")] = 20_000,
    snr_db: Annotated[
        float, typer.Option(min=-20, max=200, callback=finite, help="A step's peak over the noise.")
    ] = 34,
    gait: Annotated[GaitName, typer.Option(help="Slow steps have late toes.")] = GaitName.shoes,
    soft: Annotated[bool, typer.Option("--soft", help="The same as --gait socks.")] = False,
    floor: Annotated[FloorName, typer.Option(help="Concrete, or a light floor.")] = FloorName.slab,
    speed_ratio: Annotated[
        float, typer.Option(min=0.3, max=3, callback=finite, help="Along x over y, for joists.")
    ] = 1,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    force: Force = False,
) -> None:
    """Write recording.wav and truth.csv. Without a site file, also site.toml: the paper's room."""
    from footfall_tools.setup.site_text import PAPER_ROOM_M, room_and_sensors
    from footfall_tools.sim.errands import errands as run_errands
    from footfall_tools.sim.plate import Plate
    from footfall_tools.sim.recording import Conditions, write_recording, write_truth
    from footfall_tools.sim.ringing import RingingFloor
    from footfall_tools.sim.walks import GAITS, wander

    recording, truth, site_path = (output / n for n in ("recording.wav", "truth.csv", "site.toml"))
    for path in (recording, truth) if config else (recording, truth, site_path):
        refuse_overwrite(path, force=force)
    output.mkdir(parents=True, exist_ok=True)
    if config is None:
        replaying = '\n[input]\ndriver = "replay"\npath = "recording.wav"\n'
        site_path.write_text(room_and_sensors(PAPER_ROOM_M, 9) + replaying)
    site = site_from(config or site_path)
    walking = GAITS[GaitName.socks if soft else gait]
    seconds = seconds or (_ERRANDS_S if errands else _WANDER_S)
    if errands:
        life = run_errands(site, seconds, walkers, seed, walking)
        sounds, steps = life.sounds, [step for step in life.steps_inside if step.t < seconds]
    else:
        sounds = steps = wander(site.room.polygon, seconds, walkers, seed, walking)
    plate = (Plate if floor == FloorName.slab else RingingFloor)(speed_ratio=speed_ratio)
    conditions = Conditions(plate, rate, snr_db, walking.heel_s, seed)
    write_recording(recording, site, sounds, seconds, conditions)
    write_truth(truth, steps)
    print(f"Wrote {len(steps)} steps. Try:")
    print(f"footfall replay {recording} --config {config or site_path} --truth {truth}")


def study(
    output: Annotated[Path, typer.Option("--output", "-o", help="A folder.")] = Path("study"),
    runs: Annotated[int, typer.Option(min=1, max=100_000, help="At each noise level.")] = 500,
) -> None:
    """Reproduce the paper: perceived velocity, and error against timing noise."""
    from footfall_tools.plots.study import draw_errors, draw_speeds
    from footfall_tools.sim import study as paper
    from footfall_tools.sim import velocity
    from footfall_tools.sim.plate import Plate

    output.mkdir(parents=True, exist_ok=True)
    plates = {f"ϑ = {value:g} s": Plate(viscosity_s=value) for value in paper.VISCOSITIES_S}
    crests = {name: velocity.crest_speeds(plate) for name, plate in plates.items()}
    thresholds = {name: velocity.threshold_speeds(plate) for name, plate in plates.items()}
    for heading, speeds in (
        ("Perceived velocity in m/s, by the crest", crests),
        ("\nPerceived velocity in m/s, by a threshold", thresholds),
    ):
        print(f"{heading}: simulated wave / the paper's formula")
        print_table(
            ["distance m", *speeds],
            [
                [f"{distance_m:g}", *(f"{a[row]:.0f} / {b[row]:.0f}" for a, b in speeds.values())]
                for row, distance_m in enumerate(velocity.DISTANCES_M)
            ],
        )
    errors = {}
    for name, plate in plates.items():
        errors[name] = table = paper.monte_carlo(plate, runs)
        print(f"\nRMSE in m over {runs} runs, {name}")
        print_table(
            ["noise ms", *table],
            [
                [f"{noise_s * 1e3:.1f}", *(f"{column[row]:.2f}" for column in table.values())]
                for row, noise_s in enumerate(paper.NOISES_S)
            ],
        )
    draw_speeds(output / "velocity.png", crests, thresholds)
    draw_errors(output / "rmse.png", paper.NOISES_S, errors)
    print(f"\nWrote {output / 'velocity.png'} and {output / 'rmse.png'}")
