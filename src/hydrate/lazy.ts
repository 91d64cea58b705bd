import { inspect } from 'node:util';

/** A promise that starts its work on the first `await` or `then`. Logging or serialising it starts nothing. */
export class LazyValue<T> extends Promise<T> {
  #load: () => Promise<T>;
  #loading: Promise<T> | undefined;
  #loaded: { value: T } | undefined;

  constructor(load: () => Promise<T>) {
    super(() => {});
    this.#load = load;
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
      (value) => (this.#loaded = { value }).value,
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
