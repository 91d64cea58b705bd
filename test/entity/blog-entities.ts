import { Column, Entity, Id, ManyToMany, ManyToOne, OneToMany, OneToOne } from '../../src/entity';

export const make = (type, values) => Object.assign(new type(), values);

export class Stamped {
  @Id() id;
}

@Entity('user')
export class User extends Stamped {
  @Column('order') name = 'default';
  @Column({ fetch: 'never' }) passwordHash = 'default';
  @Column({ fetch: 'lazy', typeHandler: 'json' }) settings;
  @OneToOne(() => Profile, { mappedBy: 'user', fetch: 'eager', cascade: true }) profile;
  @OneToMany(() => BlogPost, { mappedBy: 'author', cascade: true }) posts = [];
}

@Entity()
export class Profile extends Stamped {
  @Column() bio;
  @OneToOne(() => User, { fetch: 'eager' }) user;
}

@Entity()
export class BlogPost extends Stamped {
  @Column() title;
  @ManyToOne(() => User, { fetch: 'eager', joinColumn: 'written_by' }) author;
  @ManyToMany(() => Tag, { fetch: 'eager', cascade: true }) tags;
  @OneToMany(() => Note, { joinColumn: 'post_id', fetch: 'never', cascade: true }) notes = [];
}

@Entity()
export class Tag {
  @Id() code;
  @ManyToMany(() => BlogPost, { mappedBy: 'tags' }) posts;
}

@Entity()
export class Note extends Stamped {}
