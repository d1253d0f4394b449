import { testConformance } from './conformance'

testConformance('postgres')
