import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Its one row holds the data key, encrypted with the operator's secret key. */
@Entity('headwater_keyring')
export class Keyring {
  @PrimaryColumn('integer') id!: number;
  @Column('text') wrappedKey!: string;
}
