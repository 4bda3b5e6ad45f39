"""Pictures of a plan. One scene is drawn either by Matplotlib or as a page."""
