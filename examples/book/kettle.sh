#!/bin/sh
# ANCHOR: brew
brew() { echo "$1 cups of $2"; }
# ANCHOR_END: brew
