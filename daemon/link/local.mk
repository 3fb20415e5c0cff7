include daemon/link/dsi/local.mk
