dist_udevrules_DATA = udev/60-paneld.rules
