"""Checks of an installation and its inputs. Each finding says what to change."""
