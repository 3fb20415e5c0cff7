#include "usb/attached.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEVICE_DESCRIPTOR_BYTES 18

struct candidates {
	size_t count;
	char text[400];
};

struct choice {
	const struct usb_match *match;
	struct usb_attached chosen;
	struct candidates fitting, others;
	struct error lookalike;
};

/* Returns how many bytes were read; 0 if the attribute is missing. */
static size_t read_attribute(const char *folder, const char *port, const char *name, void *buffer,
			     size_t bytes)
{
	char path[PATH_MAX];
	ssize_t got;
	int fd;

	snprintf(path, sizeof(path), "%s/%s/%s", folder, port, name);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	got = read(fd, buffer, bytes);
	close(fd);
	return got < 0 ? 0 : (size_t)got;
}

static unsigned int read_number(const char *folder, const char *port, const char *name)
{
	char text[16] = "";

	read_attribute(folder, port, name, text, sizeof(text) - 1);
	return (unsigned int)strtoul(text, NULL, 10);
}

/* The serial comes from the device and ends up on terminals and in site files. */
static void read_serial(const char *folder, struct usb_attached *device)
{
	char *serial = device->serial;
	size_t length =
		read_attribute(folder, device->port, "serial", serial, sizeof(device->serial) - 1);

	if (length > 0 && serial[length - 1] == '\n')
		length--;
	serial[length] = '\0';
	for (size_t i = 0; i < length; i++) {
		if (serial[i] < ' ' || serial[i] > '~' || serial[i] == '"' || serial[i] == '\\')
			serial[i] = '_';
	}
}

static bool read_device(const char *folder, const char *port, struct usb_attached *device)
{
	uint8_t descriptor[DEVICE_DESCRIPTOR_BYTES];

	/* The other entries are root hubs ("usb1") and interfaces ("1-4:1.0"). */
	if (!isdigit((unsigned char)port[0]) || strchr(port, ':') ||
	    strlen(port) >= sizeof(device->port))
		return false;
	if (read_attribute(folder, port, "descriptors", descriptor, sizeof(descriptor)) !=
	    sizeof(descriptor))
		return false;

	*device = (struct usb_attached){
		.id.vendor = descriptor[8] | descriptor[9] << 8,
		.id.product = descriptor[10] | descriptor[11] << 8,
		.id.release = descriptor[12] | descriptor[13] << 8,
		.bus = read_number(folder, port, "busnum"),
		.address = read_number(folder, port, "devnum"),
	};
	memcpy(device->port, port, strlen(port) + 1);
	read_serial(folder, device);
	return true;
}

void usb_visit_attached(const char *folder,
			void (*visit)(void *context, const struct usb_attached *device),
			void *context)
{
	DIR *entries = opendir(folder);
	const struct dirent *entry;
	struct usb_attached device;

	if (!entries)
		return;
	while ((entry = readdir(entries))) {
		if (read_device(folder, entry->d_name, &device))
			visit(context, &device);
	}
	closedir(entries);
}

const struct usb_id *usb_id_find(const struct usb_id *ids, size_t count, const struct usb_id *found)
{
	for (size_t i = 0; i < count; i++) {
		if (ids[i].vendor == found->vendor && ids[i].product == found->product &&
		    (ids[i].release == 0 || ids[i].release == found->release))
			return &ids[i];
	}
	return NULL;
}

int usb_refuse_lookalike(const struct usb_attached *device, struct error *error)
{
	static const struct usb_id ft2232d = { 0x0403, 0x6010, 0x0500, 0 };

	if (!usb_id_find(&ft2232d, 1, &device->id))
		return 0;
	return error_set(error, PNL_ERROR_INVALID,
			 "the chip at port %s is an FT2232D, which shares the FT2232H's USB id but "
			 "not its clocks; use an FT232H, FT2232H or FT4232H",
			 device->port);
}

static void add_candidate(struct candidates *list, const struct usb_attached *device)
{
	size_t used = strlen(list->text);

	snprintf(list->text + used, sizeof(list->text) - used, "%sport \"%s\" (%s%s%s)",
		 list->count++ ? ", " : "", device->port,
		 device->serial[0] ? "serial \"" : "no serial", device->serial,
		 device->serial[0] ? "\"" : "");
}

static bool has_product(const struct usb_match *match, const struct usb_id *found)
{
	for (size_t i = 0; i < match->id_count; i++) {
		if (match->ids[i].vendor == found->vendor &&
		    match->ids[i].product == found->product)
			return true;
	}
	return false;
}

static void consider(void *context, const struct usb_attached *device)
{
	struct choice *choice = context;
	const struct usb_match *match = choice->match;
	const struct usb_id *id = usb_id_find(match->ids, match->id_count, &device->id);
	bool is_named = (!match->serial || strcmp(match->serial, device->serial) == 0) &&
			(!match->port || strcmp(match->port, device->port) == 0);

	if (id && is_named) {
		choice->chosen = *device;
		choice->chosen.id.interface = id->interface;
		add_candidate(&choice->fitting, device);
	} else if (id) {
		add_candidate(&choice->others, device);
	} else if (is_named && has_product(match, &device->id)) {
		usb_refuse_lookalike(device, &choice->lookalike);
	}
}

static int report_absent(const struct choice *choice, struct error *error)
{
	const struct usb_match *match = choice->match;
	char serial[96] = "", port[64] = "";

	if (match->serial)
		snprintf(serial, sizeof(serial), " with serial \"%s\"", match->serial);
	if (match->port)
		snprintf(port, sizeof(port), " at port \"%s\"", match->port);
	if (choice->others.count)
		return error_set(error, PNL_ERROR_DISCONNECTED,
				 "no %s%s%s is attached; plug it in, or name one of these in the "
				 "site file: %s",
				 match->chip_name, serial, port, choice->others.text);
	return error_set(error, PNL_ERROR_DISCONNECTED,
			 "no %s%s%s is attached; plug it in with a cable that carries data "
			 "(`paneld --scan` lists the bridges that are attached)",
			 match->chip_name, serial, port);
}

int usb_choose(const char *folder, const struct usb_match *match, struct usb_attached *chosen,
	       struct error *error)
{
	struct choice choice = { .match = match };

	usb_visit_attached(folder, consider, &choice);
	if (choice.fitting.count > 1)
		return error_set(error, PNL_ERROR_INVALID,
				 "%zu %s bridges fit; choose one by its serial or port in the site "
				 "file: %s",
				 choice.fitting.count, match->chip_name, choice.fitting.text);
	if (choice.fitting.count == 1) {
		*chosen = choice.chosen;
		return 0;
	}
	if (choice.lookalike.code)
		return error_set(error, PNL_ERROR_INVALID, "%s", choice.lookalike.message);
	return report_absent(&choice, error);
}

bool usb_is_still_attached(const char *folder, const struct usb_attached *device)
{
	return read_number(folder, device->port, "devnum") == device->address;
}
