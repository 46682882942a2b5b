#!/bin/sh
# Writes the files in written/ with the command of a release, whose path is the argument.
# Those that are there come from commit 0106ce3, and must not be written again by a later one.
set -eu
cd "$(dirname "$0")"
while read -r name command arguments; do
    files=
    [ "$command" = mean ] || files="--multipliers written/$name.multipliers.json --primal written/$name.primal.json"
    "$1" "$command" $arguments $files --json >"written/$name.json"
    "$1" "$command" --help >"written/$command.help.txt"
done <commands.txt
