"""Long simulated drives over real maps. Nothing here uses the stages that they test."""
