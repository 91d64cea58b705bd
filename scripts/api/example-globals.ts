// What an @example may use without declaring it, besides the exports of every entry point.
import type { SessionFactory } from 'tybatis';

declare global {
  const factory: SessionFactory;
  const url: string;

  interface Fruit {
    id: number;
    name: string;
    price: number;
  }

  interface FruitMapper {
    byId(id: number): Promise<Fruit | null>;
    search(filter: { minPrice?: number }): Promise<Fruit[]>;
    rename(id: number, name: string): Promise<number>;
  }

  class User {
    id: number;
    fullName: string;
  }

  class Post {
    id: number;
    author: User;
  }

  class Tag {
    id: number;
  }
}
