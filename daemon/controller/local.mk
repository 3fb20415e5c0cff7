include daemon/controller/eve/local.mk
