"""Plain signs and plates drawn with OpenCV, without the artwork or the training renderer."""

import cv2
import numpy as np

FONT = cv2.FONT_HERSHEY_DUPLEX
STREET = (150, 140, 120)
BOX = (100, 100, 300, 300)


def write(image, text, centre, height, colour=(0, 0, 0), max_width=125):
    (width, tall), _ = cv2.getTextSize(text, FONT, 4, 10)
    mask = np.zeros((tall + 40, width), np.uint8)
    cv2.putText(mask, text, (0, tall + 15), FONT, 4, 255, 10)
    size = min(max_width, round(0.85 * width * height / tall)), round(len(mask) * height / tall)
    mask = cv2.resize(mask, size, interpolation=cv2.INTER_AREA)
    x, y = centre[0] - size[0] // 2, centre[1] - size[1] // 2
    image[y : y + size[1], x : x + size[0]][mask > 127] = colour


def limit_scene(kmh, led=False, zone=False):
    """A 400 px scene with the disc at BOX."""
    image = np.full((400, 400, 3), (15, 15, 15) if led else STREET, np.uint8)
    if zone:
        cv2.rectangle(image, (48, 76), (352, 380), (245, 245, 245), -1)
        cv2.rectangle(image, (54, 82), (346, 374), (0, 0, 0), 4)
        write(image, "ZONE", (200, 338), 46, max_width=190)
    if led:
        cv2.circle(image, (200, 200), 92, (40, 40, 255), 13)
    else:
        cv2.circle(image, (200, 200), 100, (30, 20, 200), -1)
        cv2.circle(image, (200, 200), 76, (245, 245, 245), -1)
    write(image, str(kmh), (200, 200), 72, (255, 255, 255) if led else (0, 0, 0))
    return cv2.GaussianBlur(image, (0, 0), 2)


def plate_png(lines, width):
    image = np.full((140, 240), 235, np.uint8)
    cv2.rectangle(image, (9, 7), (230, 132), 0, 4)
    for row, line in enumerate(lines):
        y = 70 + round(52 * (row - (len(lines) - 1) / 2))
        write(image, line, (120, y), 50 if len(lines) == 1 else 32, 0, max_width=180)
    image = cv2.copyMakeBorder(image, 14, 14, 24, 24, cv2.BORDER_CONSTANT, value=120)
    small = cv2.resize(image, (width, width * 7 // 12), interpolation=cv2.INTER_AREA)
    return cv2.imencode(".png", small)[1].tobytes()
