#!/bin/sh
read -r jobs _ <"$1"
echo sequence: $(seq "$jobs")
