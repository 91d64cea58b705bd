import { inspect } from 'node:util';
import type { Link } from './plan';

/** The property that a lazy value was made for, and the values of its key columns. */
export interface LazyOrigin {
  readonly owner: object;
  readonly link: Link;
  readonly keys: readonly unknown[];
}

/** A promise that starts its work on the first `await` or `then`. Logging or serialising it starts nothing. */
export class LazyValue<T> extends Promise<T> {
  #load: () => Promise<T>;
  #loading: Promise<T> | undefined;
  #loaded: { value: T } | undefined;

  #loadedWith: readonly unknown[] | undefined;
  readonly #origin: LazyOrigin | undefined;

  constructor(load: () => Promise<T>, origin?: LazyOrigin) {
    super(() => {});
    this.#load = load;
    this.#origin = origin;
  }

  get origin(): LazyOrigin | undefined {
    return this.#origin;
  }

  /** The objects that it gave, whatever has been done to their list since. */
  get loadedWith(): readonly unknown[] | undefined {
    return this.#loadedWith;
  }

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  get loaded(): { value: T } | undefined {
    return this.#loaded;
  }

  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#loading ??= this.#load().then(
      (value) => {
        this.#loaded = { value };
        this.#loadedWith = [value ?? []].flat();
        return value;
      },
      (error: unknown) => {
        // The next await tries again.
        this.#loading = undefined;
        throw error;
      },
    );
    return this.#loading.then(onValue, onError);
  }

  toJSON(): T | undefined {
    return this.#loaded?.value;
  }

  [inspect.custom](): unknown {
    return this.#loaded ? this.#loaded.value : '[not loaded]';
  }
}
