"""What a phone's accelerometer logged, as phyphox, Sensor Logger or Physics Toolbox export it."""
