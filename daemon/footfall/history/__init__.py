"""What is kept of the past, if the site file asks for it."""
