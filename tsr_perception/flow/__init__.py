"""The car's rotation from optical flow."""
