from django.urls import path

from imports.api.station_files import StationFileView, StationPreview
from imports.api.uploads import UploadDetail, UploadList

urlpatterns = [
    path("imports/", UploadList.as_view(), name="api-imports"),
    path("imports/<int:id>/", UploadDetail.as_view(), name="api-import"),
    path("stations/<str:code>/file/", StationFileView.as_view(), name="api-station-file"),
    path("stations/<str:code>/file/preview/", StationPreview.as_view(), name="api-station-preview"),
]
