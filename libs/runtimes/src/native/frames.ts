/** The server's side of sandbox-images/launcher/protocol.h, which describes the frames. */
import { PLAIN_ROOT } from '../layers.js';
import type { ContainerLimits } from '../runtime.js';
import { BYTES_PER_MB, CPU_PERIOD_US, cpuQuotaUs } from '../spec.js';

export const PROTOCOL_VERSION = 2;
export const MAX_CHANNELS = 4096;
export const MAX_PAYLOAD_BYTES = 64 * 1024;
export const WINDOW_BYTES = 256 * 1024;
export const CREDIT_STEP_BYTES = 64 * 1024;

const HEADER_BYTES = 8;
const LINK_PATH_BYTES = 108;

export enum FrameType {
  Hello = 1,
  Start,
  Started,
  Data,
  Credit,
  EndInput,
  Diagnostics,
  Destroy,
  Ended,
  NoImage,
  StartDirect,
  Pipes,
  Heartbeat,
  StartLinked,
  RemoveLayer,
}

export interface Frame {
  readonly type: FrameType;
  readonly channel: number;
  readonly payload: Buffer;
}

export function encodeFrame(type: FrameType, channel: number, payload?: Buffer): Buffer {
  const length = payload?.length ?? 0;
  const frame = Buffer.allocUnsafe(HEADER_BYTES + length);
  frame.writeUInt32LE(length, 0);
  frame.writeUInt16LE(channel, 4);
  frame.writeUInt16LE(type, 6);
  payload?.copy(frame, HEADER_BYTES);
  return frame;
}

export function encodeCount(count: number): Buffer {
  const payload = Buffer.allocUnsafe(4);
  payload.writeUInt32LE(count);
  return payload;
}

export function encodeLinkPath(path: string): Buffer {
  return Buffer.concat([Buffer.from(path)], LINK_PATH_BYTES);
}

/** An empty `imageFolder` asks for the image `host`. */
export function encodeStart(
  limits: ContainerLimits,
  imageFolder: string,
  root = PLAIN_ROOT,
): Buffer {
  const fields = [
    limits.memoryMb * BYTES_PER_MB,
    limits.diskMb * BYTES_PER_MB,
    limits.inodes,
    limits.tasks,
    cpuQuotaUs(limits.cpus),
    CPU_PERIOD_US,
  ];
  const numbers = Buffer.alloc(fields.length * 8);
  fields.forEach((value, index) => numbers.writeBigUInt64LE(BigInt(value), index * 8));
  return Buffer.concat([
    numbers,
    encodeCount(root.access),
    encodeCount(root.layer),
    Buffer.from(imageFolder),
  ]);
}

export class FrameReader {
  private rest: Buffer = Buffer.alloc(0);

  /** Returns the frames that `chunk` completes. Throws on one that is too long. */
  read(chunk: Buffer): Frame[] {
    const bytes = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
    const frames: Frame[] = [];
    let offset = 0;

    while (bytes.length - offset >= HEADER_BYTES) {
      const length = bytes.readUInt32LE(offset);
      if (length > MAX_PAYLOAD_BYTES) {
        throw new Error(`it sent a frame of ${length} bytes`);
      }

      const end = offset + HEADER_BYTES + length;
      if (end > bytes.length) {
        break;
      }

      frames.push({
        channel: bytes.readUInt16LE(offset + 4),
        type: bytes.readUInt16LE(offset + 6),
        payload: bytes.subarray(offset + HEADER_BYTES, end),
      });
      offset = end;
    }

    this.rest = bytes.subarray(offset);
    return frames;
  }
}
