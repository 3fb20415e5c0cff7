#include "bridge/scan.h"

#include <stdlib.h>
#include <string.h>

#include "usb/system.h"

struct search {
	struct bridge_scan *scan;
	bool out_of_memory;
};

/* Of two drivers that fit, the one for fewer variants knows this chip's pins better. */
static void identify(struct found_bridge *found)
{
	for (size_t i = 0; bridge_drivers[i]; i++) {
		const struct bridge_driver *driver = bridge_drivers[i];
		const struct usb_id *id =
			usb_id_find(driver->ids, driver->id_count, &found->usb.id);

		if (!id || (found->driver && found->driver->id_count <= driver->id_count))
			continue;
		found->driver = driver;
		found->usb.id.interface = id->interface;
	}
}

static void add_device(void *context, const struct usb_attached *device)
{
	struct search *search = context;
	struct bridge_scan *scan = search->scan;
	struct found_bridge found = { .usb = *device }, *bridges;

	identify(&found);
	if (!found.driver && usb_refuse_lookalike(device, &found.obstacles[0]) == 0)
		return;
	for (int channel = 0; found.driver && channel < found.driver->channel_count; channel++)
		usb_check_access(&found.usb, found.driver->name, found.usb.id.interface + channel,
				 &found.obstacles[channel]);

	bridges = realloc(scan->bridges, (scan->count + 1) * sizeof(*bridges));
	if (!bridges) {
		search->out_of_memory = true;
		return;
	}
	bridges[scan->count++] = found;
	scan->bridges = bridges;
}

static int compare_ports(const void *left, const void *right)
{
	const struct found_bridge *a = left, *b = right;

	return strverscmp(a->usb.port, b->usb.port);
}

int bridge_scan(struct bridge_scan *scan, struct error *error)
{
	struct search search = { .scan = scan };

	*scan = (struct bridge_scan){ 0 };
	usb_visit_attached(USB_SYSFS_FOLDER, add_device, &search);
	if (search.out_of_memory) {
		bridge_scan_release(scan);
		return error_no_memory(error);
	}
	if (scan->count > 1)
		qsort(scan->bridges, scan->count, sizeof(*scan->bridges), compare_ports);
	return 0;
}

void bridge_scan_release(struct bridge_scan *scan)
{
	free(scan->bridges);
	*scan = (struct bridge_scan){ 0 };
}

const struct found_bridge *bridge_scan_first(const struct bridge_scan *scan)
{
	const struct found_bridge *first = NULL;

	for (size_t i = 0; i < scan->count; i++) {
		const struct found_bridge *found = &scan->bridges[i];

		if (found->obstacles[0].code == 0)
			return found;
		if (!first && found->driver)
			first = found;
	}
	return first;
}

static void write_comment(const struct found_bridge *found, FILE *out)
{
	int channels = found->driver ? found->driver->channel_count : 1;

	fprintf(out, "#   %-9s port %-10s serial %s\n", found->driver ? found->driver->name : "-",
		found->usb.port, found->usb.serial[0] ? found->usb.serial : "(none)");
	for (int channel = 0; channel < channels; channel++) {
		const struct error *obstacle = &found->obstacles[channel];

		fputs("#     ", out);
		if (channels > 1)
			fprintf(out, "channel %c: ", 'A' + channel);
		fprintf(out, "%s\n", obstacle->code ? obstacle->message : "ready");
	}
}

/* Some makers give every chip the same serial. */
static bool has_own_serial(const struct bridge_scan *scan, const struct found_bridge *found)
{
	size_t holders = 0;

	for (size_t i = 0; i < scan->count; i++)
		holders += strcmp(scan->bridges[i].usb.serial, found->usb.serial) == 0;
	return found->usb.serial[0] && holders == 1;
}

static void write_entry(const struct bridge_scan *scan, size_t index, FILE *out)
{
	const struct found_bridge *found = &scan->bridges[index];

	fprintf(out, "  { name = \"bridge%zu\"; driver = \"%s\"; ", index + 1, found->driver->name);
	if (has_own_serial(scan, found))
		fprintf(out, "serial = \"%s\"; ", found->usb.serial);
	else
		fprintf(out, "port = \"%s\"; ", found->usb.port);
	fputs(found->driver->channel_count > 1 ? "channel = \"A\"; }" : "}", out);
}

static void write_site(const struct bridge_scan *scan, const struct found_bridge *first, FILE *out)
{
	const char *separator = "";

	fputs("version = 1;\nbridges = (\n", out);
	for (size_t i = 0; i < scan->count; i++) {
		if (!scan->bridges[i].driver)
			continue;
		fputs(separator, out);
		write_entry(scan, i, out);
		separator = ",\n";
	}
	/* No panel is guessed: a wrong profile would drive pins against the one that is wired. */
	fprintf(out,
		"\n);\n"
		"panels = (\n"
		"  # Name your panel's profile here; `panelctl wiring` shows how to connect it.\n"
		"  # { name = \"panel1\"; profile = \"PROFILE\"; bridge = \"bridge%td\"; }\n"
		");\n",
		first - scan->bridges + 1);
}

void bridge_scan_write(const struct bridge_scan *scan, FILE *out)
{
	const struct found_bridge *first = bridge_scan_first(scan);

	if (scan->count > 0)
		fputs("# Attached bridges:\n", out);
	for (size_t i = 0; i < scan->count; i++)
		write_comment(&scan->bridges[i], out);
	if (first) {
		write_site(scan, first, out);
		return;
	}
	fputs("# No usable bridge is attached. paneld drives:", out);
	for (size_t i = 0; bridge_drivers[i]; i++)
		fprintf(out, " %s", bridge_drivers[i]->name);
	fputs(".\n"
	      "# Check that the cable carries data, and that a CH347T is strapped to mode 1 and a\n"
	      "# CH341A to SPI/I2C. To try a panel without a bridge:\n"
	      "#   paneld --panel PROFILE --simulate\n",
	      out);
}

int bridge_scan_print(FILE *out, struct error *error)
{
	struct bridge_scan scan;
	int result = bridge_scan(&scan, error);

	if (result < 0)
		return result;
	bridge_scan_write(&scan, out);
	result = (int)scan.count;
	bridge_scan_release(&scan);
	return result;
}
