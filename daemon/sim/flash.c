/*
 * A 128 KiB SPI flash that answers as a Winbond W25X10 and is never busy. It gives flashrom and
 * other programs that know no panels something to talk to.
 */
#include <stdlib.h>
#include <string.h>

#include "sim/board.h"

#define FLASH_BYTES 0x20000
#define PAGE_BYTES 256
#define ADDRESS_END 4 /* bytes of an instruction with its address */
#define STATUS_WRITE_ENABLED 0x02

enum instruction {
	PAGE_PROGRAM = 0x02,
	READ = 0x03,
	WRITE_DISABLE = 0x04,
	READ_STATUS = 0x05,
	WRITE_ENABLE = 0x06,
	ERASE_4K = 0x20,
	READ_JEDEC_ID = 0x9F,
	ERASE_CHIP = 0xC7,
	ERASE_64K = 0xD8,
};

struct flash {
	struct sim_part part;
	int cs_wire;
	bool selected, write_enabled;
	size_t bit_count; /* since it was selected */
	uint8_t incoming, outgoing, instruction;
	uint32_t address;
	uint8_t memory[FLASH_BYTES];
};

static struct flash *flash_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct flash, part);
}

/* Takes byte number `index` and returns the byte to send next. */
static uint8_t take_byte(struct flash *flash, size_t index, uint8_t byte)
{
	static const uint8_t jedec_id[] = { 0xEF, 0x30, 0x11 };

	if (index == 0) {
		flash->instruction = byte;
	} else if (index < ADDRESS_END) {
		flash->address = (flash->address << 8 | byte) % FLASH_BYTES;
	} else if (flash->instruction == PAGE_PROGRAM && flash->write_enabled) {
		size_t page = flash->address - flash->address % PAGE_BYTES;

		flash->memory[page + (flash->address + index - ADDRESS_END) % PAGE_BYTES] &= byte;
	}

	if (flash->instruction == READ_JEDEC_ID && index < sizeof(jedec_id))
		return jedec_id[index];
	if (flash->instruction == READ_STATUS)
		return flash->write_enabled ? STATUS_WRITE_ENABLED : 0;
	if (flash->instruction == READ && index + 1 >= ADDRESS_END)
		return flash->memory[(flash->address + index + 1 - ADDRESS_END) % FLASH_BYTES];
	return 0xFF;
}

static void erase(struct flash *flash, size_t block_bytes)
{
	if (flash->write_enabled)
		memset(flash->memory + flash->address / block_bytes * block_bytes, 0xFF,
		       block_bytes);
}

static void finish_instruction(struct flash *flash)
{
	switch (flash->instruction) {
	case ERASE_4K:
		erase(flash, 0x1000);
		break;
	case ERASE_64K:
		erase(flash, 0x10000);
		break;
	case ERASE_CHIP:
		erase(flash, FLASH_BYTES);
		break;
	case PAGE_PROGRAM:
	case WRITE_DISABLE:
	case WRITE_ENABLE:
		break;
	default:
		return;
	}
	flash->write_enabled = flash->instruction == WRITE_ENABLE;
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct flash *flash = flash_of(part);
	bool selected = !sim_part_level(part, flash->cs_wire);

	(void)now_ns;
	(void)by_host;
	if (selected == flash->selected)
		return;
	if (flash->bit_count > 0 && flash->bit_count % 8 == 0)
		finish_instruction(flash);
	flash->selected = selected;
	flash->bit_count = 0;
	flash->outgoing = 0xFF;
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct flash *flash = flash_of(part);

	for (size_t i = 0; flash->selected && i < shift->bits; i++) {
		uint8_t mask = 0x80 >> i % 8;

		if (shift->miso && !(flash->outgoing << flash->bit_count % 8 & 0x80))
			shift->miso[i / 8] &= ~mask;
		flash->incoming = flash->incoming << 1 | !!(shift->mosi[i / 8] & mask);
		if (++flash->bit_count % 8 == 0)
			flash->outgoing =
				take_byte(flash, flash->bit_count / 8 - 1, flash->incoming);
	}
}

static void free_flash(struct sim_part *part)
{
	free(flash_of(part));
}

int sim_flash_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		  struct sim_part **part, struct error *error)
{
	static const struct sim_part_ops ops = {
		.wires_changed = wires_changed,
		.spi_shift = spi_shift,
		.free = free_flash,
	};
	struct flash *flash = calloc(1, sizeof(*flash));

	(void)spec;
	if (!flash)
		return error_no_memory(error);
	flash->part = (struct sim_part){ &ops, socket };
	flash->cs_wire = sim_part_wire(&flash->part, "cs");
	memset(flash->memory, 0xFF, sizeof(flash->memory));
	*part = &flash->part;
	return 0;
}
