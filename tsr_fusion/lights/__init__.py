"""Which traffic light governs the car, and what it shows."""
