"""Public instances by name: where they are looked for, and how they are downloaded."""
