/* Why a screen is dark: checks from USB to the picture, none of which changes the panel. */
#ifndef DIAGNOSE_DOCTOR_H
#define DIAGNOSE_DOCTOR_H

#include "diagnose/findings.h"
#include "panel/panel.h"

/* The query "doctor". */
int doctor_examine(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);

/* doctor_wires.c and doctor_chip.c. Each adds findings; an error is the bridge's. */
int doctor_check_pins(struct panel *panel, struct findings *findings, struct error *error);
int doctor_check_i2c(struct panel *panel, struct findings *findings, struct error *error);
int doctor_check_chip(struct panel *panel, struct findings *findings, struct error *error);

#endif
