"""Runs a document's Python blocks one after another. model/kernel/messages.ts has the protocol."""
