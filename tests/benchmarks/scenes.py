"""The frames that paneld and luma are both given. The first of a scene is not counted."""
import math
from dataclasses import dataclass

from PIL import Image, ImageChops, ImageDraw, ImageFont

from harness import noise

SUPERSAMPLING = 4
WORDS = ("A display is only as quick as the wire that feeds it, so the one way to go faster is to "
         "send less: find the pixels that changed, and leave the others where they are. ")


@dataclass(frozen=True)
class Glass:
    size: tuple
    is_mono: bool
    hand_width_px: float
    digits_px: int
    sprite_px: int
    sprite_steps_px: tuple
    text_px: int
    scroll_px: int

    def canvas(self):
        picture = Image.new("RGB", self.size)
        draw = ImageDraw.Draw(picture)
        draw.fontmode = "1" if self.is_mono else "L"
        return picture, draw

    def ink(self, colour):
        return "white" if self.is_mono else colour


COLOUR = Glass((410, 502), False, hand_width_px=1.5, digits_px=28, sprite_px=16,
               sprite_steps_px=((3, 2), (-2, 3), (4, -1), (-1, -3)), text_px=24, scroll_px=4)
MONO = Glass((128, 64), True, hand_width_px=1, digits_px=10, sprite_px=8,
             sprite_steps_px=((1, 1), (-1, 1), (2, -1), (-1, -1)), text_px=10, scroll_px=1)


def font(size_px):
    return ImageFont.truetype("DejaVuSansMono.ttf", size_px)


def every_pixel(glass):
    picture = noise(glass.size, mono=glass.is_mono)
    return [picture, ImageChops.invert(picture)] * 2


def on_dial(glass, turns, reach):
    radius, angle = reach * (min(glass.size) / 2 - 1), 2 * math.pi * turns
    return (glass.size[0] / 2 + radius * math.sin(angle),
            glass.size[1] / 2 - radius * math.cos(angle))


def draw_ray(glass, picture, turns, reach, width_px, colour):
    """Along a radius of the dial; anti-aliased on colour glass."""
    scale = 1 if glass.is_mono else SUPERSAMPLING
    mask = Image.new("L", (glass.size[0] * scale, glass.size[1] * scale))
    ends = [scale * value for end in reach for value in on_dial(glass, turns, end)]
    ImageDraw.Draw(mask).line(ends, 255, round(width_px * scale))
    picture.paste(glass.ink(colour), mask=mask.reduce(scale))


def watch_face(glass):
    """A whole minute, so that the hand takes every angle."""
    dial, _ = glass.canvas()
    for hour in range(12):
        draw_ray(glass, dial, hour / 12, (0.9, 1), 2 * glass.hand_width_px, "silver")
    draw_ray(glass, dial, 10.15 / 12, (0, 0.5), 3 * glass.hand_width_px, "white")
    draw_ray(glass, dial, 9 / 60, (0, 0.75), 2 * glass.hand_width_px, "white")
    frames = []
    for second in range(-1, 60):
        picture, draw = glass.canvas()
        picture.paste(dial)
        digits = f"{'' if glass.is_mono else '10:'}09:{second % 60:02}"
        draw.text((glass.size[0] - 2, glass.size[1] - 2), digits, "white", font(glass.digits_px),
                  anchor="rd")
        draw_ray(glass, picture, second / 60, (0, 0.85), glass.hand_width_px, "red")
        frames.append(picture)
    return frames


def bounce(position, limit):
    return limit - abs(position % (2 * limit) - limit)


def sprites(glass):
    """Patterned balls, so that their insides change too as they move."""
    side = glass.sprite_px
    outline = Image.new("1", (side, side))
    ImageDraw.Draw(outline).ellipse((0, 0, side - 1, side - 1), 1)
    frames = []
    for frame in range(61):
        picture, _ = glass.canvas()
        for number, steps in enumerate(glass.sprite_steps_px):
            start = (glass.size[0] * (1 + 2 * number) // 9, glass.size[1] * (1 + number % 2) // 3)
            place = [bounce(first + frame * step, length - side)
                     for first, step, length in zip(start, steps, glass.size)]
            picture.paste(noise(outline.size, number, glass.is_mono), place, outline)
        frames.append(picture)
    return frames


def scrolling_text(glass):
    """A screen full of text that moves up."""
    face, line_px = font(glass.text_px), glass.text_px * 5 // 4
    letters = int(glass.size[0] // face.getlength("m"))
    frames = []
    for frame in range(9):
        picture, draw = glass.canvas()
        for line in range(glass.size[1] // line_px + 3):
            draw.text((0, line * line_px - frame * glass.scroll_px),
                      (WORDS * 4)[line * letters:(line + 1) * letters], "white", face)
        frames.append(picture)
    return frames


def changed_pixels(before, after):
    red, green, blue = ImageChops.difference(before, after).split()
    unchanged = ImageChops.lighter(red, ImageChops.lighter(green, blue)).histogram()[0]
    return before.width * before.height - unchanged


SCENES = {"every pixel": every_pixel, "watch face": watch_face, "sprites": sprites,
          "scrolling text": scrolling_text}
