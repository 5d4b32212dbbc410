"""Sizes past which input is refused. docs/configuration.md lists them."""

MIN_SENSORS = 3
MAX_SENSORS = 32
MAX_CHANNELS = 128
MIN_RATE_HZ = 500
MIN_TRIAL_RATE_HZ = 100  # enough to hear steps, though not to place them
MAX_RATE_HZ = 192_000
MAX_FILE_RATE_HZ = 100_000_000
MAX_AREA_M2 = 2_500
MAX_COORDINATE_M = 100_000
MAX_POLYGON_POINTS = 256
MAX_ZONES = 64
MAX_PEOPLE = 30
MAX_LINE_CHARACTERS = 16_384
MAX_SITE_BYTES = 1 << 20
MAX_PICTURE_BYTES = 30 << 20  # a photograph of 50 megapixels takes 10 to 25 MB
MAX_CALIBRATION_BYTES = 16 << 20
MAX_TABLE_ROWS = 1_000_000
MAX_LONG_TABLE_BYTES = 128 << 20  # a row for each sensor; it is held in memory
MAX_UNSTREAMED_BYTES = 1 << 30
