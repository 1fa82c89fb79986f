from django.apps import AppConfig
from django.db.models.signals import post_save


class EquipmentConfig(AppConfig):
    name = "equipment"

    def ready(self) -> None:
        from equipment.dam.kind import DAM
        from equipment.dpcs.kind import DPCS
        from equipment.hbd.kind import HBD
        from equipment.hump.kind import HUMP
        from equipment.registration import follow_link, register

        for kind in (DPCS, HUMP, DAM, HBD):
            register(kind)
        post_save.connect(follow_link, sender="links.Link")
