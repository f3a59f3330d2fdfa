#!/usr/bin/env bash
# kernel.sh FOLDER SOURCES: the kernel and the boards' firmware, ready to be copied onto the root.
set -euo pipefail
folder=$1 sources=$2

# The release's own kernel has no driver for the Pi 5's USB, Ethernet and header.
"$(dirname "$0")/fetch.sh" "$folder" "$sources" arm64 linux-image-arm64/trixie-backports+ \
    raspi-firmware firmware-brcm80211 busybox-static

# What the owner plugs in. These may need a module of the families that are dropped below, as the
# USB sound card's driver needs one of media.
PLUGGED_IN=(snd-usb-audio ftdi_sio cdc-acm usb-storage uas sd_mod vfat exfat hfsplus brcmfmac)

modules=$(echo "$folder"/usr/lib/modules/*)
ln -s usr/lib "$folder/lib"
depmod --basedir "$folder" "${modules##*/}"
needed=$(modprobe --config /dev/null --dirname "$folder" --set-version "${modules##*/}" --all \
    --show-depends "${PLUGGED_IN[@]}" | grep -oP '^insmod .*/\K\S+')
find "$modules"/kernel/drivers/{gpu,iio,infiniband,media,net/ethernet/mellanox} -type f |
    grep -vwF "$needed" | xargs --delimiter '\n' rm
rm "$modules/System.map"
find "$modules/dtb" -mindepth 1 -maxdepth 1 ! -name broadcom -exec rm -r {} +
depmod --basedir "$folder" "${modules##*/}"
