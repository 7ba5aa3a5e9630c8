// The files of one worker share their packages, but each gets viewhound's source anew.
import { vi } from "vitest";

vi.resetModules();
