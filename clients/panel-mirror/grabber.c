#include "clients/panel-mirror/grabber.h"

#include <sys/shm.h>

#include <X11/Xutil.h>

void grabber_release(struct grabber *grabber)
{
	if (!grabber->shared)
		return;
	if (grabber->segment.shmseg)
		XShmDetach(grabber->display, &grabber->segment);
	if (grabber->segment.shmaddr)
		shmdt(grabber->segment.shmaddr);
	XDestroyImage(grabber->shared);
	grabber->shared = NULL;
}

/* Attaching has no reply, so only asking the kernel shows whether the server really did. */
static bool attach(struct grabber *grabber)
{
	XShmSegmentInfo *segment = &grabber->segment;
	void *memory = shmat(segment->shmid, NULL, 0);
	struct shmid_ds status;

	if ((intptr_t)memory == -1)
		return false;
	segment->shmaddr = grabber->shared->data = memory;
	XShmAttach(grabber->display, segment);
	XSync(grabber->display, False);
	return shmctl(segment->shmid, IPC_STAT, &status) == 0 && status.shm_nattch > 1;
}

static bool share(struct grabber *grabber, const XWindowAttributes *attributes, struct rect part)
{
	XShmSegmentInfo *segment = &grabber->segment;
	bool attached;

	*segment = (XShmSegmentInfo){ 0 };
	if (!XShmQueryExtension(grabber->display))
		return false;
	grabber->shared = XShmCreateImage(grabber->display, attributes->visual, attributes->depth,
					  ZPixmap, NULL, segment, part.width, part.height);
	if (!grabber->shared)
		return false;
	segment->shmid = shmget(IPC_PRIVATE, (size_t)grabber->shared->bytes_per_line * part.height,
				IPC_CREAT | 0600);
	if (segment->shmid < 0)
		return false;
	attached = attach(grabber);
	/* Marked now, so that it goes when the last user does, however that ends. */
	shmctl(segment->shmid, IPC_RMID, NULL);
	return attached;
}

static uint8_t level_in(unsigned long pixel, unsigned long mask)
{
	return ((pixel & mask) * 255 + mask / 2) / mask;
}

static void convert(XImage *image, const Visual *visual, struct picture *picture, int left, int top)
{
	bool bgr0 = image->bits_per_pixel == 32 && image->byte_order == LSBFirst &&
		    visual->red_mask == 0xFF0000 && visual->blue_mask == 0xFF;

	for (int y = 0; y < image->height; y++) {
		const uint8_t *from = (uint8_t *)image->data + (size_t)y * image->bytes_per_line;
		uint8_t *to = picture_at(picture, left, top + y);

		for (int x = 0; bgr0 && x < image->width; x++, from += 4) {
			*to++ = from[2];
			*to++ = from[1];
			*to++ = from[0];
		}
		for (int x = 0; !bgr0 && x < image->width; x++) {
			unsigned long pixel = XGetPixel(image, x, y);

			*to++ = level_in(pixel, visual->red_mask);
			*to++ = level_in(pixel, visual->green_mask);
			*to++ = level_in(pixel, visual->blue_mask);
		}
	}
}

bool grabber_read(struct grabber *grabber, Window window, const XWindowAttributes *attributes,
		  struct rect part, struct picture *picture, int x, int y)
{
	XImage *image = grabber->shared;

	if (image && (image->width != part.width || image->height != part.height))
		grabber_release(grabber);
	if (!grabber->shared && !grabber->cannot_share && !share(grabber, attributes, part)) {
		grabber_release(grabber);
		grabber->cannot_share = true;
	}
	image = grabber->shared;
	if (!image)
		image = XGetImage(grabber->display, window, part.x, part.y, part.width, part.height,
				  AllPlanes, ZPixmap);
	else if (!XShmGetImage(grabber->display, window, image, part.x, part.y, AllPlanes))
		return false;
	if (!image)
		return false;
	convert(image, attributes->visual, picture, x, y);
	if (image != grabber->shared)
		XDestroyImage(image);
	return true;
}
