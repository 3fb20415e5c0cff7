/* The kernel's side of /dev/bus/usb: the ioctls that libusb makes. */
#include <errno.h>
#include <linux/usb/ch9.h>
#include <linux/usbdevice_fs.h>
#include <string.h>
#include <sys/ioctl.h>

#include "tests/usb-sim/gadget.h"

#define SETUP_BYTES 8
/* The stand-in node always polls as ready, so a caller with nothing to reap would spin. */
#define IDLE_REAP_MS 1
#define ANSWER_LATER INT_MIN

struct request {
	struct sim_urb urb;
	struct sim_claim *claim; /* NULL for a control request */
	UMockdevIoctlData *header, *buffer;
	bool has_ended;
	int status;
};

/* One open descriptor. */
struct opener {
	struct gadget *gadget;
	struct sim_claim claims[GADGET_MAX_CHANNELS]; /* `board` is NULL unless claimed */
	GQueue requests;
	bool found_nothing;
};

static void free_request(void *pointer)
{
	struct request *request = pointer;

	g_clear_object(&request->buffer);
	g_object_unref(request->header);
	g_free(request);
}

static void end_request(struct request *request, int status)
{
	request->has_ended = true;
	request->status = status;
}

static void release(struct opener *opener, struct sim_claim *claim)
{
	if (!claim->board)
		return;
	sim_port_release(claim);
	claim->board = NULL;
	for (GList *link = opener->requests.head; link; link = link->next) {
		struct request *request = link->data;

		if (request->claim == claim && !request->has_ended)
			end_request(request, -ENOENT);
	}
}

/* However the program ended, the kernel cancels its transfers and tells the chip nothing. */
static void free_opener(void *pointer)
{
	struct opener *opener = pointer;

	g_rec_mutex_lock(&opener->gadget->bus->lock);
	for (int i = 0; i < GADGET_MAX_CHANNELS; i++)
		release(opener, &opener->claims[i]);
	g_rec_mutex_unlock(&opener->gadget->bus->lock);
	g_queue_clear_full(&opener->requests, free_request);
	g_free(opener);
}

static struct opener *opener_of(UMockdevIoctlClient *client, struct gadget *gadget)
{
	struct opener *opener = g_object_get_data(G_OBJECT(client), "opener");

	if (!opener) {
		opener = g_new0(struct opener, 1);
		opener->gadget = gadget;
		g_object_set_data_full(G_OBJECT(client), "opener", opener, free_opener);
	}
	return opener;
}

static int errno_of(int code)
{
	if (code == PNL_ERROR_DISCONNECTED)
		return -ENODEV;
	return code == PNL_ERROR_BUSY ? -EBUSY : -EACCES;
}

static struct sim_claim *claim_of(struct opener *opener, int channel)
{
	if (channel < 0 || channel >= GADGET_MAX_CHANNELS || !opener->gadget->boards[channel])
		return NULL;
	return &opener->claims[channel];
}

static int claim_channel(struct opener *opener, int channel)
{
	struct sim_claim *claim = claim_of(opener, channel);
	struct error error;

	if (!claim)
		return -ENOENT;
	if (!claim->board && sim_port_claim(opener->gadget->boards[channel], claim, &error) < 0)
		return errno_of(error.code);
	return 0;
}

static int channel_of_endpoint(const struct opener *opener, unsigned int endpoint)
{
	const struct sim_usb_facts *usb = opener->gadget->usb;
	int offset = (int)endpoint - (endpoint & USB_DIR_IN ? usb->in_endpoint : usb->out_endpoint);

	return offset % 2 ? -1 : offset / 2;
}

static int run_control(struct opener *opener, struct request *request)
{
	uint8_t *bytes = request->urb.buffer;
	struct sim_setup setup = { bytes[0], bytes[1], bytes[2] | bytes[3] << 8,
				   bytes[4] | bytes[5] << 8, bytes[6] | bytes[7] << 8 };
	/* FTDI requests name the channel from 1; those for the EEPROM put an address there. */
	int channel = claim_of(opener, (setup.index & 0xFF) - 1) ? (setup.index & 0xFF) - 1 : 0;
	struct error error;
	int ret;

	if (setup.length > request->urb.length_bytes - SETUP_BYTES)
		return -EINVAL;
	if ((setup.request_type & USB_TYPE_MASK) == USB_TYPE_STANDARD)
		ret = descriptors_answer(opener->gadget, &setup, bytes + SETUP_BYTES);
	else
		ret = sim_port_control(opener->gadget->boards[channel], &setup, bytes + SETUP_BYTES,
				       &error);
	request->urb.actual_bytes = MAX(ret, 0);
	if (ret == PNL_ERROR_DISCONNECTED)
		return -ENODEV;
	if (ret != PNL_ERROR_TIMEOUT)
		end_request(request, ret < 0 ? -EPIPE : 0);
	return 0;
}

static int start_request(struct opener *opener, struct request *request)
{
	const struct usbdevfs_urb *header = (void *)request->header->data;
	int channel = channel_of_endpoint(opener, header->endpoint);
	struct error error;
	int ret;

	if (header->buffer_length > 0) {
		request->buffer = umockdev_ioctl_data_resolve(request->header,
							      offsetof(struct usbdevfs_urb, buffer),
							      header->buffer_length, NULL);
		if (!request->buffer)
			return -EFAULT;
		request->urb.buffer = request->buffer->data;
		request->urb.length_bytes = header->buffer_length;
	}
	if (header->type == USBDEVFS_URB_TYPE_CONTROL)
		return header->buffer_length < SETUP_BYTES ? -EINVAL : run_control(opener, request);
	ret = claim_channel(opener, channel);
	if (ret < 0)
		return ret;
	request->claim = claim_of(opener, channel);
	request->urb.is_in = header->endpoint & USB_DIR_IN;
	return sim_port_submit(request->claim, &request->urb, &error) < 0 ? errno_of(error.code)
									  : 0;
}

static int submit(struct opener *opener, UMockdevIoctlData *argument)
{
	UMockdevIoctlData *header =
		umockdev_ioctl_data_resolve(argument, 0, sizeof(struct usbdevfs_urb), NULL);
	struct request *request;
	int ret;

	if (!header)
		return -EFAULT;
	request = g_new0(struct request, 1);
	request->header = header;
	ret = start_request(opener, request);
	if (ret < 0)
		free_request(request);
	else
		g_queue_push_tail(&opener->requests, request);
	return ret;
}

static int status_of(enum usb_transfer_status status)
{
	static const int statuses[] = {
		[USB_TRANSFER_IDLE] = -ENOENT,      [USB_TRANSFER_DONE] = 0,
		[USB_TRANSFER_STALLED] = -EPIPE,    [USB_TRANSFER_GONE] = -ESHUTDOWN,
		[USB_TRANSFER_FAILED] = -EOVERFLOW,
	};

	return statuses[status];
}

static int discard(struct opener *opener, UMockdevIoctlData *argument)
{
	gulong address;

	memcpy(&address, argument->data, sizeof(address));
	for (GList *link = opener->requests.head; link; link = link->next) {
		struct request *request = link->data;

		if (request->header->client_addr != address || request->has_ended)
			continue;
		if (request->claim)
			sim_port_cancel(request->claim, &request->urb);
		end_request(request, status_of(request->urb.status));
		return 0;
	}
	return -EINVAL;
}

static struct request *take_ended_request(struct opener *opener)
{
	for (int i = 0; i < GADGET_MAX_CHANNELS; i++) {
		struct sim_urb *urb;
		uint64_t next_ns;

		while (opener->claims[i].board &&
		       (urb = sim_port_reap(&opener->claims[i], &next_ns)))
			end_request(CONTAINER_OF(urb, struct request, urb), status_of(urb->status));
	}
	for (GList *link = opener->requests.head; link; link = link->next) {
		struct request *request = link->data;

		if (request->has_ended) {
			g_queue_delete_link(&opener->requests, link);
			return request;
		}
	}
	return NULL;
}

static int reap(struct opener *opener, UMockdevIoctlData *argument, bool is_gone)
{
	struct request *request = take_ended_request(opener);
	bool is_spinning = !request && opener->found_nothing;
	g_autoptr(UMockdevIoctlData) result = NULL;
	struct usbdevfs_urb *header;

	opener->found_nothing = !request;
	if (!request && is_gone)
		return -ENODEV;
	if (!request)
		return is_spinning ? ANSWER_LATER : -EAGAIN;
	header = (void *)request->header->data;
	header->status = request->status;
	header->actual_length = (int)request->urb.actual_bytes;
	result = umockdev_ioctl_data_resolve(argument, 0, sizeof(void *), NULL);
	if (result)
		umockdev_ioctl_data_set_ptr(result, 0, request->header);
	free_request(request);
	return result ? 0 : -EFAULT;
}

/* The ioctls whose argument is one number. */
static int run_simple(struct opener *opener, gulong request, UMockdevIoctlData *argument)
{
	g_autoptr(UMockdevIoctlData) data =
		umockdev_ioctl_data_resolve(argument, 0, sizeof(unsigned int), NULL);
	unsigned int *number = data ? (void *)data->data : NULL;
	struct sim_claim *claim;

	if (!number)
		return -EFAULT;
	if (request == USBDEVFS_GET_CAPABILITIES) {
		*number = USBDEVFS_CAP_NO_PACKET_SIZE_LIM | USBDEVFS_CAP_REAP_AFTER_DISCONNECT;
		return 0;
	}
	if (request == USBDEVFS_CLAIMINTERFACE || request == USBDEVFS_DISCONNECT_CLAIM)
		return claim_channel(opener, (int)*number - opener->gadget->usb->id.interface);
	if (request == USBDEVFS_CLEAR_HALT)
		claim = claim_of(opener, channel_of_endpoint(opener, *number));
	else
		claim = claim_of(opener, (int)*number - opener->gadget->usb->id.interface);
	if (!claim || !claim->board)
		return -EINVAL;
	if (request == USBDEVFS_CLEAR_HALT)
		sim_port_clear_halt(claim, *number & USB_DIR_IN);
	else
		release(opener, claim);
	return 0;
}

static int run_ioctl(struct opener *opener, UMockdevIoctlClient *client)
{
	gulong request = umockdev_ioctl_client_get_request(client);
	UMockdevIoctlData *argument = umockdev_ioctl_client_get_arg(client);
	bool is_gone = g_strcmp0(umockdev_ioctl_client_get_devnode(client), opener->gadget->node);

	if (request == USBDEVFS_REAPURBNDELAY)
		return reap(opener, argument, is_gone);
	if (request == USBDEVFS_DISCARDURB)
		return discard(opener, argument);
	if (is_gone)
		return -ENODEV;
	switch (request) {
	case USBDEVFS_SUBMITURB:
		opener->found_nothing = false;
		return submit(opener, argument);
	case USBDEVFS_GET_CAPABILITIES:
	case USBDEVFS_CLAIMINTERFACE:
	case USBDEVFS_DISCONNECT_CLAIM:
	case USBDEVFS_RELEASEINTERFACE:
	case USBDEVFS_CLEAR_HALT:
		return run_simple(opener, request, argument);
	case USBDEVFS_SETCONFIGURATION:
	case USBDEVFS_SETINTERFACE:
		return 0;
	case USBDEVFS_GETDRIVER:
	case USBDEVFS_IOCTL:
		return -ENODATA; /* no kernel driver is bound */
	default:
		return -ENOTTY;
	}
}

static gboolean answer_nothing_yet(void *client)
{
	umockdev_ioctl_client_complete(client, -1, EAGAIN);
	return G_SOURCE_REMOVE;
}

gboolean usbfs_handle_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client,
			    struct gadget *gadget)
{
	g_autoptr(GSource) timer = NULL;
	int ret;

	(void)handler;
	g_rec_mutex_lock(&gadget->bus->lock);
	ret = run_ioctl(opener_of(client, gadget), client);
	/* A fault that was waiting for this transfer may have pulled the cable. */
	gadget_update(gadget);
	g_rec_mutex_unlock(&gadget->bus->lock);

	if (ret != ANSWER_LATER) {
		umockdev_ioctl_client_complete(client, ret < 0 ? -1 : ret, ret < 0 ? -ret : 0);
		return TRUE;
	}
	timer = g_timeout_source_new(IDLE_REAP_MS);
	g_source_set_callback(timer, answer_nothing_yet, g_object_ref(client), g_object_unref);
	g_source_attach(timer, g_main_context_get_thread_default());
	return TRUE;
}
