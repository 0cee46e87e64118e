"""The container around the methods: writing it, reading it and recovering from damage."""
