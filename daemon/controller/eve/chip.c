#include "controller/eve/chip.h"

#include "link/converter.h"
#include "link/drivers.h"

#define MAX_BOOT_SPI_HZ 10000000
#define WRITE_FLAG 0x80
#define FIRST_BT81X_MODEL 0x15

#define POWER_DOWN_NS (6 * NS_PER_MS)
#define POWER_UP_NS (21 * NS_PER_MS)
#define BOOT_SILENCE_NS (40 * NS_PER_MS)
#define BOOT_POLL_NS (5 * NS_PER_MS)

enum host_command {
	HOST_ACTIVE = 0x00,
	HOST_CLKEXT = 0x44,
	HOST_CLKINT = 0x48,
	HOST_PWRDOWN = 0x50,
};

static void select_chip(struct eve_chip *chip, uint32_t clock_hz)
{
	link_select(chip->link,
		    chip->state == EVE_BOOTED ? clock_hz : MIN(clock_hz, MAX_BOOT_SPI_HZ));
}

void eve_begin_write(struct eve_chip *chip, uint32_t address)
{
	const uint8_t header[] = { WRITE_FLAG | address >> 16, address >> 8, address };

	select_chip(chip, chip->link->config->clock_hz);
	bridge_spi_write(chip->link->bridge, header, sizeof(header));
}

void eve_write_words(struct eve_chip *chip, uint32_t address, const uint32_t *words, size_t count)
{
	eve_begin_write(chip, address);
	for (const uint32_t *word = words; word < words + count; word++)
		bridge_spi_write(chip->link->bridge,
				 (uint8_t[]){ *word, *word >> 8, *word >> 16, *word >> 24 }, 4);
	link_deselect(chip->link);
}

void eve_write(struct eve_chip *chip, uint32_t address, uint32_t word)
{
	eve_write_words(chip, address, &word, 1);
}

int eve_read(struct eve_chip *chip, uint32_t address, uint8_t *reply, size_t bytes,
	     struct error *error)
{
	const uint8_t header_and_dummy[] = { address >> 16, address >> 8, address, 0 };
	struct link *link = chip->link;
	int ret = link_check_read(link->config, error);

	if (ret < 0)
		return ret;
	select_chip(chip, link->config->read_clock_hz);
	bridge_spi_write(link->bridge, header_and_dummy, sizeof(header_and_dummy));
	bridge_spi_transfer(link->bridge, NULL, reply, bytes);
	link_deselect(link);
	return bridge_sync(link->bridge, error);
}

int eve_await(struct eve_chip *chip, const struct eve_poll *poll, struct error *error)
{
	struct link *link = chip->link;

	if (!link_can_read(link->config))
		return converter_pause(link, poll->timeout_ns, error);

	/* Only the pauses count, so neither pixels still queued nor a busy host use up the time. */
	for (uint64_t waited_ns = 0;; waited_ns += poll->every_ns) {
		uint8_t bytes[2];
		unsigned int value;
		int ret = eve_read(chip, poll->address, bytes, sizeof(bytes), error);

		if (ret < 0)
			return ret;
		value = (bytes[1] << 8 | bytes[0]) & poll->mask;
		if (value == poll->wanted)
			return 0;
		if (waited_ns >= poll->timeout_ns)
			return error_set(error, PNL_ERROR_NO_ANSWER,
					 "EVE register %06X reads %02X, not %02X: %s",
					 (unsigned int)poll->address, value, poll->wanted,
					 poll->failure);
		clock_sleep_ns(link->clock, poll->every_ns);
	}
}

static void send_host_command(struct eve_chip *chip, enum host_command command)
{
	select_chip(chip, chip->link->config->clock_hz);
	bridge_spi_write(chip->link->bridge, (uint8_t[]){ command, 0, 0 }, 3);
	link_deselect(chip->link);
}

void eve_shut_down(struct eve_chip *chip)
{
	chip->state = EVE_DOWN;
	if (converter_has_reset(chip->link))
		converter_set_reset(chip->link, true);
	else
		send_host_command(chip, HOST_PWRDOWN);
}

int eve_await_commands(struct eve_chip *chip, struct error *error)
{
	if (chip->state != EVE_UNKNOWN || converter_has_reset(chip->link))
		return 0;
	return converter_pause(chip->link, BOOT_SILENCE_NS, error);
}

static int wake(struct eve_chip *chip, bool crystal, struct error *error)
{
	int ret;

	eve_shut_down(chip);
	if (converter_has_reset(chip->link))
		ret = converter_pulse_reset(chip->link, POWER_DOWN_NS, POWER_UP_NS, error);
	else
		ret = converter_pause(chip->link, POWER_UP_NS, error);
	if (ret < 0)
		return ret;

	send_host_command(chip, crystal ? HOST_CLKEXT : HOST_CLKINT);
	send_host_command(chip, HOST_ACTIVE);
	return converter_pause(chip->link, BOOT_SILENCE_NS, error);
}

static int await_boot(struct eve_chip *chip, struct error *error)
{
	static const struct eve_poll id = {
		EVE_ID,
		0xFF,
		0x7C,
		BOOT_POLL_NS,
		360 * NS_PER_MS,
		"no FT812, FT813 or BT81x answers; check its supply, the cs, miso and "
		"converter_reset wires, and that video.crystal says whether it has one",
	};
	static const struct eve_poll engines = {
		EVE_CPURESET,
		0x07,
		0,
		BOOT_POLL_NS,
		100 * NS_PER_MS,
		"the chip does not finish booting; check its supply and crystal",
	};
	int ret = eve_await(chip, &id, error);

	return ret < 0 ? ret : eve_await(chip, &engines, error);
}

/* A BT81x would stretch its lines under load, and leave the panel's timing. */
static int fix_frame_rate(struct eve_chip *chip, struct error *error)
{
	uint8_t id[2];
	int ret;

	if (!link_can_read(chip->link->config))
		return 0;
	ret = eve_read(chip, EVE_CHIP_ID, id, sizeof(id), error);
	if (ret == 0 && id[1] >= FIRST_BT81X_MODEL)
		eve_write(chip, EVE_ADAPTIVE_FRAMERATE, 0);
	return ret;
}

int eve_boot(struct eve_chip *chip, bool crystal, struct error *error)
{
	int ret = wake(chip, crystal, error);

	if (ret == 0)
		ret = await_boot(chip, error);
	if (ret < 0)
		return ret;

	chip->state = EVE_BOOTED;
	/* The backlight output starts at full duty. */
	eve_write(chip, EVE_PWM_DUTY, 0);
	return fix_frame_rate(chip, error);
}
