"""Many runs taken together."""
