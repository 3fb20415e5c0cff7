# udev does not read every prefix; a packager passes udevrulesdir=/usr/lib/udev/rules.d to make.
udevrulesdir = $(prefix)/lib/udev/rules.d
dist_udevrules_DATA = udev/60-paneld.rules
