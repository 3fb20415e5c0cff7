#include "tests/usb-sim/gadget.h"

#include <glib/gstdio.h>
#include <stdlib.h>

#define FIRST_ADDRESS 2
#define HIGH_SPEED_PACKET_BYTES 512

int gadget_new(struct gadget_bus *bus, const char *chip, const char *serial, const char *port,
	       struct gadget **gadget, struct error *error)
{
	struct gadget *made = g_new0(struct gadget, 1);

	*made = (struct gadget){ .bus = bus,
				 .chip = g_strdup(chip),
				 .serial = g_strdup(serial),
				 .port = g_strdup(port),
				 .handler = umockdev_ioctl_base_new() };
	g_signal_connect(made->handler, "handle-ioctl", G_CALLBACK(usbfs_handle_ioctl), made);
	for (int i = 0; i < GADGET_MAX_CHANNELS; i++) {
		if (sim_board_new(chip, i, serial, port, clock_real(), &made->boards[i], error) < 0)
			break;
	}
	if (!made->boards[0]) {
		gadget_free(made);
		return error->code;
	}
	made->usb = sim_port_state(made->boards[0]).usb;
	*gadget = made;
	return 0;
}

void gadget_free(struct gadget *gadget)
{
	for (int i = 0; i < GADGET_MAX_CHANNELS; i++)
		sim_board_free(gadget->boards[i]);
	g_object_unref(gadget->handler);
	g_free(gadget->chip);
	g_free(gadget->serial);
	g_free(gadget->port);
	g_free(gadget->node);
	g_free(gadget);
}

static char *describe(const struct gadget *gadget, unsigned int address)
{
	g_autoptr(GByteArray) descriptors = descriptors_build(gadget);
	g_autoptr(GString) hex = g_string_new(NULL);

	for (size_t i = 0; i < descriptors->len; i++)
		g_string_append_printf(hex, "%02X", descriptors->data[i]);
	return g_strdup_printf("P: /devices/%s\nN: %s=%s\n"
			       "E: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\nE: DEVNAME=%s\n"
			       "A: busnum=%d\\n\nA: devnum=%u\\n\nA: speed=%d\\n\n"
			       "A: bConfigurationValue=1\\n\nA: serial=%s\\n\nH: descriptors=%s\n",
			       gadget->port, gadget->node + sizeof("/dev"), hex->str, gadget->node,
			       (int)strtol(gadget->port, NULL, 10), address,
			       gadget->usb->packet_bytes == HIGH_SPEED_PACKET_BYTES ? 480 : 12,
			       gadget->serial, hex->str);
}

/* Like the kernel, it never gives an address twice in a row. */
static void appear(struct gadget *gadget)
{
	unsigned int address = FIRST_ADDRESS + gadget->bus->next_address++;
	g_autofree char *description = NULL;
	g_autoptr(GError) failure = NULL;

	gadget->node = g_strdup_printf("/dev/bus/usb/%03d/%03u",
				       (int)strtol(gadget->port, NULL, 10), address);
	description = describe(gadget, address);
	if (!umockdev_testbed_attach_ioctl(gadget->bus->testbed, gadget->node, gadget->handler,
					   &failure) ||
	    !umockdev_testbed_add_from_string(gadget->bus->testbed, description, &failure))
		g_error("cannot add the device at port %s: %s", gadget->port, failure->message);
}

static char *node_file(const struct gadget *gadget)
{
	g_autofree char *root = umockdev_testbed_get_root_dir(gadget->bus->testbed);

	return g_strconcat(root, gadget->node, NULL);
}

static void vanish(struct gadget *gadget)
{
	g_autofree char *path = g_strconcat("/sys/devices/", gadget->port, NULL);
	g_autofree char *file = node_file(gadget);

	umockdev_testbed_remove_device(gadget->bus->testbed, path);
	g_unlink(file);
	g_clear_pointer(&gadget->node, g_free);
}

static void tell(struct sim_board *board, const char *word)
{
	struct error error;
	json_t *reply;

	if (sim_board_command(board, NULL, &word, 1, &reply, &error) < 0)
		g_error("%s: %s", word, error.message);
	json_decref(reply);
}

/* The channels share one cable, so the others follow the one whose state is news. */
static void follow(struct gadget *gadget, const struct sim_board *leader, bool plugged)
{
	for (int i = 0; i < GADGET_MAX_CHANNELS && gadget->boards[i]; i++) {
		if (gadget->boards[i] != leader && gadget->node)
			tell(gadget->boards[i], "unplug");
		if (plugged)
			tell(gadget->boards[i], "plug");
		gadget->plug_counts[i] = sim_port_state(gadget->boards[i]).plug_count;
	}
	if (gadget->node)
		vanish(gadget);
	if (plugged)
		appear(gadget);
}

void gadget_update(struct gadget *gadget)
{
	g_autofree char *file = NULL;
	bool permitted = true;

	for (int i = 0; i < GADGET_MAX_CHANNELS && gadget->boards[i]; i++) {
		struct sim_port_state state = sim_port_state(gadget->boards[i]);

		permitted &= state.permitted;
		if (state.plugged != !!gadget->node || state.plug_count != gadget->plug_counts[i])
			follow(gadget, gadget->boards[i], state.plugged);
	}
	if (gadget->node) {
		file = node_file(gadget);
		g_chmod(file, permitted ? 0600 : 0);
	}
}
