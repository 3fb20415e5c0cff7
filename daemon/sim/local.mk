include daemon/sim/panels/local.mk
